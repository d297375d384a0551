// Changes to private members of Bokeh and Panel, which have no setting for them. Each fixes a fault
// or saves a tenth of a redraw. One whose target is gone does nothing, and the app works without it.
// Tests and benchmarks switch them off through window.mollifiedSharpSkips.
(() => {
  const applied = (window.mollifiedSharpPatches = {})
  const plotView = () => Bokeh.require("models/plots/plot_canvas").PlotView.prototype

  // `change` gets the target, if that has all the `members`, and returns its new ones.
  function patch(name, find, members, change) {
    applied[name] = false
    try {
      const target = find()
      if (window.mollifiedSharpSkips?.(name) || !members.every((each) => each in target)) return
      Object.assign(target, change(target))
      applied[name] = true
    } catch {}  // its module is gone
  }

  // Speed. What follows a drag is on the overlay canvas, which spares repainting axes and colour
  // bars, but which Bokeh does not clip to the frame. Without this, shell.js takes it off again.
  patch("overlay", plotView, ["_paint_overlays", "_paint_levels"], () => ({
    _paint_overlays(context) {
      this._paint_levels(context, "overlay", this.frame.bbox, true)
    },
  }))

  // Faults. A finger on a figure cannot scroll the page, and a Button has no accessible name.
  patch("access", plotView, ["_after_layout"], ({_after_layout: afterLayout}) => ({
    _after_layout() {
      afterLayout.call(this)
      this.canvas_view?.events_el?.style.setProperty("touch-action", "pan-y", "important")
      const button = this.element_views?.at(-1)?.shadow_el?.querySelector("button")
      const subject = this.model.title?.text.trim() || "this figure"
      if (button) button.ariaLabel = button.title = `Enlarge ${subject}`
    },
  }))

  // Fault. The throttle drops the promise of a timer that it clears, and the figure is then never
  // ready again.
  patch("throttle", () => Bokeh.require("core/util/throttle"), ["throttle"], () => ({
    throttle(paint) {
      let frame = null
      return () => frame ??= new Promise(requestAnimationFrame).then(() => {
        frame = null
        paint()
      })
    },
  }))

  // Fault. A button that is enabled or disabled before it is first drawn throws an error.
  patch("disable", () => Bokeh.require("core/dom"), ["toggle_attribute"], ({toggle_attribute: toggle}) => ({
    toggle_attribute: (element, ...rest) => element && toggle(element, ...rest),
  }))

  // Fault. So does Panel's download button, if it gets a new label then. Drawing reads the label.
  // Panel's script is loaded after this one.
  const downloadView = () => Bokeh.Panel.FileDownload.prototype.default_view.prototype
  document.addEventListener("DOMContentLoaded", () =>
    patch("relabel", downloadView, ["_update_label"], ({_update_label: relabel}) => ({
      _update_label() {
        if (this.label_el) relabel.call(this)
      },
    })))

  // Fault. A figure misses its new size if a box around it, itself unchanged, is told first.
  patch("resize", plotView, ["after_resize", "compute_layout"], ({after_resize: checkSize}) => ({
    after_resize() {
      checkSize.call(this)
      const {width, height} = this.canvas_view?.bbox ?? this.bbox
      const isStale = width !== this.bbox.width || height !== this.bbox.height
      if (this.is_displayed && isStale) this.compute_layout()
    },
  }))
})()
