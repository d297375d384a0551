// The corner button of every figure enlarges it to the whole page, and shrinks it again.
function enlargeFigures() {
  let enlarged = null
  function enlarge(view) {
    const changed = view ?? enlarged
    changed.el.classList.toggle("enlarged", view !== null)
    ;[enlarged, window.enlargedFigure] = [view, view?.model ?? null]
    changed.invalidate_layout()
  }
  addEventListener("click", (event) => {
    const figure = isIn(event, ".enlarge") && isIn(event, ".bk-Figure")
    if (figure) enlarge(enlarged ? null : [...Bokeh.index.all_views()].find((view) => view.el === figure))
  })
  addEventListener("keydown", (event) => { if (enlarged && event.key === "Escape") enlarge(null) })
  addEventListener("popstate", () => { if (enlarged) enlarge(null) })
}
