// Changes to Bokeh's and Panel's views, which have no setting for them. Both are pinned to one
// minor release.
(() => {
  const prototype = (module, name) => Bokeh.require(module)[name].prototype
  const plot = prototype("models/plots/plot_canvas", "PlotView")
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

  // One paint for each frame. Bokeh's own throttle can drop a promise, and the figure is then
  // never ready again.
  Bokeh.require("core/util/throttle").throttle = (paint) => {
    let frame = null
    return () => frame ??= new Promise(requestAnimationFrame).then(() => {
      frame = null
      paint()
    })
  }

  // No figure is styled through CSS, and asking for each colour and font recomputes the styles.
  prototype("core/visuals/visual", "VisualProperties")._get_css_value = () => ""
  Object.defineProperty(plot, "base_font_size", {value: null})  // font sizes are all in pixels

  // A figure's corner button moves nothing, but its first size would lay out the whole page.
  const box = prototype("models/layouts/layout_dom", "LayoutDOMView")
  const afterResize = box._after_resize
  box._after_resize = function () {
    if (!plot.isPrototypeOf(this.parent)) afterResize.call(this)
  }

  // Bokeh misses a figure's new size if a box around it, itself unchanged, is told first.
  const checkSize = plot.after_resize
  plot.after_resize = function () {
    checkSize.call(this)
    const {width, height} = this.canvas_view.bbox
    if (this.is_displayed && (width !== this.bbox.width || height !== this.bbox.height)) this.compute_layout()
  }

  // Panel's components always report a new size, and each report lays out the whole page.
  addEventListener("DOMContentLoaded", () => {  // Panel's script comes after this one
    const component = Bokeh.Panel.ReactiveESM.prototype.default_view.prototype
    component._update_bbox = prototype("models/ui/ui_element", "UIElementView")._update_bbox
  })

  // No figure restyles what is selected, muted or thinned out, yet Bokeh keeps four more views of
  // each glyph up to date for that. Their stand-ins only paint the glyph itself.
  const renderer = prototype("models/renderers/glyph_renderer", "GlyphRendererView")
  const {build_glyph_view: buildGlyph, children_views: childrenOf} = renderer
  const upkeep = "set_base set_data set_visuals after_visuals after_lazy_visuals map_data remove"
  const idle = Object.fromEntries(upkeep.split(" ").map((name) => [name, () => {}]))
  renderer.build_glyph_view = function (model) {
    if ([this.model.glyph, this.model.hover_glyph].includes(model)) return buildGlyph.call(this, model)
    return {__proto__: idle, model, paint: (...given) => this.glyph.paint(...given)}
  }
  renderer.children_views = function () {
    return childrenOf.call(this).filter((view) => !idle.isPrototypeOf(view))
  }

  // A legend would build its entries anew whenever the data behind one of them change.
  const legend = prototype("models/annotations/legend", "LegendView")
  const buildEntries = legend._render_items
  legend._render_items = function () {
    if (this._should_rerender_items) buildEntries.call(this)
    else for (const entry of this.entries) this._toggle_inactive(entry)
  }

  // Fields come as 16-bit counts, so Bokeh need colour each count only once, not each pixel.
  const image = prototype("models/glyphs/image", "ImageView")
  const colourEach = image._flat_img_to_buf8
  image._flat_img_to_buf8 = function (counts) {
    const {palette, low, high} = this.model.color_mapper
    if (!(counts instanceof Int16Array && high - low < 2 ** 16)) return colourEach.call(this, counts)
    const [first, last] = [Math.floor(low), Math.ceil(high)]
    if (this._table?.palette !== palette || this._table.low !== low || this._table.high !== high) {
      const ramp = Int32Array.from({length: last - first + 1}, (_, k) => first + k)
      this._table = {palette, low, high, colours: new Uint32Array(colourEach.call(this, ramp).buffer)}
    }
    const [{colours}, pixels] = [this._table, new Uint32Array(counts.length)]
    for (let n = 0; n < pixels.length; n++) {
      pixels[n] = colours[Math.min(Math.max(counts[n], first), last) - first]
    }
    return new Uint8ClampedArray(pixels.buffer)
  }
})()
