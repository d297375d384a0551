// One value is in flight at a time, and only the newest waits behind it. A drag therefore
// never queues up frames, however slow the server or the browser.
const SCALES = {
  linear: [(v) => v, (p) => p],
  log: [Math.log10, (p) => Number((10 ** p).toPrecision(2))],
  nines: [(v) => -Math.log10(1 - v), (p) => Number((1 - Number((10 ** -p).toPrecision(1))).toFixed(9))],
}
const GIVE_UP_MS = 5000
const SWEEP_MS = 9000
const MAGNET_PIXELS = 9  // within which a dragged thumb jumps onto the mark
const THUMB_PIXELS = 16
const STOPS_BY_KEY = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 3, PageDown: -3}

// A very small number is written with an exponent, or its digits would not fit.
function spelled(value) {
  const rounded = Number(value.toPrecision(7))
  return rounded && Math.abs(rounded) < 1e-3 && `${rounded}`.length > 6 ? rounded.toExponential() : `${rounded}`
}

export function render({model, el}) {
  const root = document.createElement("div")
  root.innerHTML = `<div class="top"><label></label><button class="play">▶</button><span class="paper"></span>
    <input type="number" step="any"></div>
    <div class="track"><input type="range"><span class="poor"></span><span class="mark" hidden></span></div><div class="help" aria-live="polite"></div>`
  const [typed, range] = root.querySelectorAll("input")
  const paper = root.querySelector(".paper")
  const [toPosition, toValue] = SCALES[model.scale]
  root.querySelector("label").textContent = model.label
  const help = root.querySelector(".help")
  function showHelp() {
    const byKey = model.mark !== null && range.matches(":focus-visible") ? "Press Enter to go to the mark." : ""
    const poor = model.poor.length ? "Red: predictions may be poor" : ""
    help.textContent = model.remark || byKey || poor || model.help
    help.classList.toggle("remark", Boolean(model.remark))
  }
  range.setAttribute("aria-label", model.label)
  typed.setAttribute("aria-label", `${model.label}, typed`)
  let waiting = null
  let timer = null
  let isHeld = false
  let player = null
  const moving = (window.mollifiedSharp ??= {movingSliders: new Set()}).movingSliders
  if (model.paper !== null) addErrorCurve(root, model, toPosition, send)

  function label(value) {
    const text = spelled(value)
    if (typed.value !== text) typed.value = text  // keeps a selection
    typed.style.setProperty("--digits", text.length)
    range.setAttribute("aria-valuetext", typed.value)
    if (model.paper !== null) {
      paper.textContent = `${model.origin}: ${spelled(model.paper)}`
      paper.classList.toggle("changed", Math.abs(value - model.paper) > 1e-9 * model.paper)
    }
  }

  function show() {
    if (timer !== null) return
    range.min = toPosition(model.start)
    range.max = toPosition(model.end)
    range.step = model.step
    // Rounded scales map several positions to one value; moving the thumb would undo a key press.
    // A held thumb stays with the hand, also if a slow server still has an older value.
    if (!isHeld && player === null && toValue(range.valueAsNumber) !== model.value) {
      range.value = toPosition(Math.min(Math.max(model.value, model.start), model.end))
    }
    if (!typed.dataset.editing) label(model.value)
  }

  const shareOf = (value) => (toPosition(value) - range.min) / (range.max - range.min)
  function showMark() {
    const mark = root.querySelector(".mark")
    mark.hidden = model.mark === null
    if (!mark.hidden) mark.style.setProperty("--share", shareOf(model.mark))
  }

  function showPoor() {
    root.querySelector(".poor").replaceChildren(...model.poor.map(([start, end]) => {
      const stretch = document.createElement("i")
      stretch.style.left = `${100 * shareOf(start)}%`
      stretch.style.width = `${100 * (shareOf(end) - shareOf(start))}%`
      return stretch
    }))
    showHelp()
  }

  // A mouse cannot hit one value among hundreds, so the mark attracts it.
  function draggedValue() {
    const value = toValue(range.valueAsNumber)
    if (!isHeld || model.mark === null) return value
    const pixels = Math.abs(shareOf(value) - shareOf(model.mark)) * (range.clientWidth - THUMB_PIXELS)
    if (pixels > MAGNET_PIXELS) return value
    range.value = toPosition(model.mark)
    return model.mark
  }

  function nearestStop(value) {
    const distance = (stop) => Math.abs(stop - value)
    return model.stops.reduce((best, stop) => distance(stop) < distance(best) ? stop : best, model.stops[0] ?? value)
  }

  // The value that a key goes to, or null if the browser's own step will do.
  function keyedValue(key) {
    if (key === "Enter") return model.mark
    if (!(model.stops.length && key in STOPS_BY_KEY)) return null
    const place = model.stops.indexOf(nearestStop(typed.valueAsNumber)) + STOPS_BY_KEY[key]
    return model.stops[Math.min(Math.max(place, 0), model.stops.length - 1)]
  }

  function send(wanted, isTyped = false) {
    const value = nearestStop(wanted)
    if (model.stops.length) model.remark = isTyped && value !== wanted ? `${wanted} was not computed, so the nearest is shown.` : ""
    label(value)
    waiting = isTyped ? {typed: value} : value
    moving.add(root)
    if (timer === null) next()
  }

  function next() {
    clearTimeout(timer)
    timer = null
    if (waiting === null) {
      moving.delete(root)
      return show()
    }
    timer = setTimeout(next, GIVE_UP_MS)
    model.send_msg(waiting)
    waiting = null
  }

  const play = root.querySelector(".play")
  function stop() {
    if (player !== null) model.send_msg(false)
    clearInterval(player)
    player = null
    play.textContent = "▶"
    play.ariaPressed = "false"
  }
  function start() {
    const [low, span] = [Number(range.min), range.max - range.min]
    const began = performance.now() - SWEEP_MS * (range.valueAsNumber - low) / span
    model.send_msg(true)
    play.textContent = "■"
    play.ariaPressed = "true"
    player = setInterval(() => {
      if (!root.checkVisibility()) return stop()  // its tab or step has been left
      const phase = ((performance.now() - began) / SWEEP_MS) % 2
      range.value = low + span * (model.loops ? phase % 1 : 1 - Math.abs(1 - phase))
      send(toValue(range.valueAsNumber))
    }, 40)
  }
  play.hidden = !model.playable
  play.title = play.ariaLabel = `Play ${model.label}`
  play.onclick = () => player === null ? start() : stop()

  range.addEventListener("input", () => { stop(); send(draggedValue()) })
  // Colours and axes hold still for as long as the thumb is held.
  range.addEventListener("pointerdown", () => model.send_msg(isHeld = true))
  for (const name of ["pointerup", "pointercancel"]) {
    range.addEventListener(name, () => {
      model.send_msg(isHeld = false)
      setTimeout(show)  // after the input event of a tap, which comes last
    })
  }
  range.addEventListener("keydown", (event) => {
    const value = keyedValue(event.key)
    if (value === null || event.altKey) return
    event.preventDefault()
    stop()
    range.value = toPosition(value)
    send(value)
  })
  for (const name of ["focus", "blur"]) range.addEventListener(name, showHelp)
  typed.addEventListener("focus", stop)
  typed.addEventListener("input", () => { typed.dataset.editing = "yes" })
  typed.addEventListener("blur", () => { delete typed.dataset.editing; show() })
  typed.addEventListener("change", () => {
    delete typed.dataset.editing
    if (Number.isFinite(typed.valueAsNumber)) send(typed.valueAsNumber, true)
    else show()
  })
  // Wait one turn of the event loop, so that the rest of the server's answer has been applied.
  model.on("answered", () => setTimeout(next))
  for (const name of ["value", "start", "end"]) model.on(name, show)
  show()
  showMark()
  model.on("remark", showHelp)
  model.on("poor", showPoor)
  showPoor()
  return root
}
