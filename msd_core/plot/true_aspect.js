// Bokeh keeps an aspect only for automatic ranges, so here the ranges follow the frame's shape.
if (cb_obj.property("inner_width").is_unset || cb_obj.property("inner_height").is_unset) return  // not laid out yet
const [width, height] = [cb_obj.inner_width, cb_obj.inner_height]
if (!(width > 20 && height > 20)) return
// Wider tick labels narrow the frame, which changes the ranges, and so the labels again. That ends
// only if the border never shrinks back.
const left = Bokeh.index.find_one(cb_obj)?.frame.bbox.left
if (left > (cb_obj.min_border_left ?? 0)) queueMicrotask(() => cb_obj.setv({min_border_left: left}, {sync: false}))
// Figures share their ranges, so while one is enlarged, only that one may set them.
if ((window.enlargedFigure ?? cb_obj) !== cb_obj) return
const [x, y] = [cb_obj.x_range, cb_obj.y_range]
const middle = (range) => (range.start + range.end) / 2
const around = (centre, span) => [centre - span / 2, centre + span / 2]
const moved = (range) => Math.hypot(range.start - (range.reset_start ?? range.start), range.end - (range.reset_end ?? range.end))
const atHome = moved(x) + moved(y) < 1e-9 * (home[1] - home[0])
const span = (box, k) => box[k + 1] - box[k]
// Show the home box, but prefer cropping it to blank margins, down to the airfoil's length.
const whole = Math.max(span(home, 0) / width, span(home, 2) / height)
const full = Math.min(span(filled, 0) / width, span(filled, 2) / height)
const unit = Math.min(whole, Math.max(full, 1.3 / width, 0.9 / height))
function place(k, size) {
  const slack = Math.max(span(filled, k) - size, 0) / 2
  const centre = (filled[k] + filled[k + 1]) / 2
  const wanted = (home[k] + home[k + 1]) / 2
  return around(Math.min(Math.max(wanted, centre - slack), centre + slack), size)
}
const [homeX, homeY] = [place(0, unit * width), place(2, unit * height)]
// If the user has zoomed, keep the centre and the zoom factor relative to the home box.
const zoom = atHome ? 1 : (x.end - x.start) / (x.reset_end - x.reset_start)
const newX = atHome ? homeX : around(middle(x), zoom * unit * width)
const newY = atHome ? homeY : around(middle(y), zoom * unit * height)
x.setv({start: newX[0], end: newX[1]})
y.setv({start: newY[0], end: newY[1]})
x.setv({reset_start: homeX[0], reset_end: homeX[1]})
y.setv({reset_start: homeY[0], reset_end: homeY[1]})
