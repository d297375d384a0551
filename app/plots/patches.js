// Patches to private members of Bokeh and Panel, which offer no setting for these things. Each
// fixes a bug or saves a tenth of a redraw's time. A patch whose target no longer exists does
// nothing, and the app works without it. Tests and benchmarks switch patches off through
// window.mollifiedSharpSkips.
(() => {
  const applied = (window.mollifiedSharpPatches = {})
  const plotView = () => Bokeh.require("models/plots/plot_canvas").PlotView.prototype

  // If the object from `find` has all the `members`, assign to it the members that `change`
  // returns.
  function patch(name, find, members, change) {
    applied[name] = false
    try {
      const target = find()
      if (window.mollifiedSharpSkips?.(name) || !members.every((each) => each in target)) return
      Object.assign(target, change(target))
      applied[name] = true
    } catch {}  // the target's module no longer exists
  }

  // Speed: glyphs that follow a drag are on the overlay canvas, so that axes and colour bars need
  // no repainting. Bokeh does not clip that canvas to the frame, so we do. If this patch fails,
  // shell.js moves the glyphs back to the main canvas.
  patch("overlay", plotView, ["_paint_overlays", "_paint_levels"], () => ({
    _paint_overlays(context) {
      this._paint_levels(context, "overlay", this.frame.bbox, true)
    },
  }))

  // Bug: a touch on a figure cannot scroll the page.
  patch("access", plotView, ["_after_layout"], ({_after_layout: afterLayout}) => ({
    _after_layout() {
      afterLayout.call(this)
      this.canvas_view?.events_el?.style.setProperty("touch-action", "pan-y", "important")
    },
  }))

  // Bug: Bokeh's throttle drops the promise of a timer that it clears, so the figure never reports
  // that it is ready again.
  patch("throttle", () => Bokeh.require("core/util/throttle"), ["throttle"], () => ({
    throttle(paint) {
      let frame = null
      return () => frame ??= new Promise(requestAnimationFrame).then(() => {
        frame = null
        paint()
      })
    },
  }))

  // Bug: a button that is enabled or disabled before it is first drawn throws an error.
  patch("disable", () => Bokeh.require("core/dom"), ["toggle_attribute"], ({toggle_attribute: toggle}) => ({
    toggle_attribute: (element, ...rest) => element && toggle(element, ...rest),
  }))

  // Bug: Panel's download button throws if its label changes before it is first drawn. Skipping the
  // update is safe, since drawing reads the label. We wait for Panel's script, which loads after
  // ours.
  const downloadView = () => Bokeh.Panel.FileDownload.prototype.default_view.prototype
  document.addEventListener("DOMContentLoaded", () =>
    patch("relabel", downloadView, ["_update_label"], ({_update_label: relabel}) => ({
      _update_label() {
        if (this.label_el) relabel.call(this)
      },
    })))

  // Bug: a figure misses its new size if an enclosing box, whose own size is unchanged, is notified
  // first.
  patch("resize", plotView, ["after_resize", "compute_layout"], ({after_resize: checkSize}) => ({
    after_resize() {
      checkSize.call(this)
      const {width, height} = this.canvas_view?.bbox ?? this.bbox
      const isStale = width !== this.bbox.width || height !== this.bbox.height
      if (this.is_displayed && isStale) this.compute_layout()
    },
  }))
})()
