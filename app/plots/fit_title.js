// Name a figure's corner button after its title, and keep the title clear of it: move it left, and
// then make it smaller.
const {title} = plot
const view = Bokeh.index.find_one(plot)
if (view?.frame.bbox.width > 0) {
  const button = view.shadow_el.querySelector(".enlarge")
  if (button) button.ariaLabel = button.title = `Enlarge ${title.text.trim() || "this figure"}`
  const [CORNER, EDGE] = [30, 4]  // pixels
  const sizes = (window.titleSizes ??= new WeakMap())  // as the server set them
  if (!sizes.has(title)) sizes.set(title, parseFloat(title.text_font_size))
  const pen = (window.titlePen ??= document.createElement("canvas").getContext("2d"))
  pen.font = `bold ${sizes.get(title)}px ${title.text_font}`
  const [length, room] = [pen.measureText(title.text).width, view.bbox.width - CORNER]
  const scale = Math.min((room - EDGE) / length, 1)
  title.setv({
    text_font_size: `${Math.floor(2 * scale * sizes.get(title)) / 2}px`,
    offset: Math.min(Math.floor(room - scale * length - view.frame.bbox.left), 0),
  }, {sync: false})
}
