// Three changes to Bokeh's views, which have no setting for them. Bokeh is pinned to one minor release.
(() => {
  const plot = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const {_invalidate_layout_if_needed: measureAxes, _after_layout: afterLayout} = plot

  // Whatever follows a drag is on the overlay canvas, which Bokeh does not clip to the frame.
  plot._paint_overlays = function (context) {
    this._paint_levels(context, "overlay", this.frame.bbox, true)
  }

  // New data there cannot change the size of an axis.
  plot._invalidate_layout_if_needed = function () {
    const below = [...this._invalidated_painters].some((each) => each.model.level !== "overlay")
    if (below || this._needs_layout || this._invalidate_all) measureAxes.call(this)
  }

  // A finger scrolls the page up and down, and pans a figure only sideways.
  plot._after_layout = function () {
    afterLayout.call(this)
    this.canvas_view.events_el.style.setProperty("touch-action", "pan-y", "important")
    const button = this.element_views.at(-1)?.shadow_el.querySelector("button")
    const subject = this.model.title?.text.trim() || "this figure"
    if (button) button.ariaLabel = button.title = `Enlarge ${subject}`
  }
})()
