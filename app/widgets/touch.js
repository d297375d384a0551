// What a finger and the wheel do where the page is taller than the screen.
const SWIPE_PIXELS = 12  // after which a finger's direction is known

const scrolls = () => document.scrollingElement.scrollHeight > document.scrollingElement.clientHeight + 2
const isIn = (event, selector) => event.composedPath().find((each) => each.matches?.(selector))

function scrollOverFigures() {
  // The wheel scrolls the page; with Ctrl it zooms a figure.
  addEventListener("wheel", (event) => {
    if (!event.ctrlKey && scrolls()) event.stopPropagation()
  }, {capture: true})
  // The browser takes over an upright swipe only after a few moves, which would pan the figure. So
  // a figure hears of a finger's moves only once they are known to run sideways.
  let start = null
  addEventListener("pointerdown", (event) => {
    const isLoneFinger = event.pointerType === "touch" && event.isPrimary
    start = isLoneFinger && isIn(event, ".figure") ? event : null
  }, {capture: true})
  addEventListener("pointermove", (event) => {
    if (start?.pointerId !== event.pointerId) return
    const [across, down] = [event.clientX - start.clientX, event.clientY - start.clientY].map(Math.abs)
    if (across > Math.max(down, SWIPE_PIXELS)) start = null
    else event.stopPropagation()
  }, {capture: true})
}

// On a narrow screen the controls stay at the foot. Taking a slider there brings a figure into view.
function showFigureWhileDragging() {
  addEventListener("pointerdown", (event) => {
    const foot = isIn(event, "input[type=range], .play, .prompt") && isIn(event, ".controls, .sidebar")
    if (!foot || getComputedStyle(foot).position !== "fixed") return
    const boxes = [...Bokeh.index.all_views()]
      .filter((view) => view.el?.matches?.(".figure") && view.el.checkVisibility())
      .map((view) => view.el.getBoundingClientRect())
    const room = foot.getBoundingClientRect().top
    const isInView = ({top, bottom, height}) => Math.min(bottom, room) - Math.max(top, 0) > 0.9 * Math.min(height, room)
    if (boxes.length && !boxes.some(isInView)) scrollBy(0, boxes[0].top)
  }, {capture: true})
}
