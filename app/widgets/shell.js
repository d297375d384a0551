const FOCUS_MS = 50
const FIRST_PAINT_MS = 10000  // at most; a hidden tab paints nothing
const STORED = "mollified-sharp"

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const ready = () => Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))
const drawn = () => window.mollifiedSharpPatches?.throttle ? ready() : Promise.race([ready(), pause(SILENT_MS)])

function prepareDocument() {
  document.documentElement.lang = "en"
  if (!document.querySelector("meta[name=viewport]")) {
    document.head.append(element("meta", {name: "viewport", content: "width=device-width"}))
  }
  // Where the page scrolls, the wheel scrolls it; with Ctrl it zooms a figure.
  addEventListener("wheel", (event) => {
    const page = document.scrollingElement
    if (!event.ctrlKey && page.scrollHeight > page.clientHeight + 2) event.stopPropagation()
  }, {capture: true})
  // Panel's download button listens on its text alone, which misses its rim and the Enter key.
  addEventListener("click", (event) => {
    const [target] = event.composedPath()
    if (target.matches?.("button.bk-btn")) target.querySelector("a")?.click()
  })
}

// Store and return the last query of each data set, which the browser tab keeps across a reload.
function storedQueries(news = {}) {
  try {
    const queries = {...JSON.parse(sessionStorage.getItem(STORED)), ...news}
    sessionStorage.setItem(STORED, JSON.stringify(queries))
    return queries
  } catch {  // storage is switched off
    return {}
  }
}

// Keep the URL up to date. A new tab or step adds a history entry. A drag only replaces the current
// one, or it would flood the history.
function keepAddress(model) {
  let [place, timer] = [model.place, null]
  function write() {
    clearTimeout(timer)
    if (!model.query) return
    const method = place && place !== model.place ? "pushState" : "replaceState"
    place = model.place
    history[method]({place}, "", `?${model.query}`)
  }
  model.on("query", () => {
    clearTimeout(timer)
    timer = setTimeout(write, place === model.place ? 200 : 0)
    // Deferred until both data_key and query have arrived.
    setTimeout(() => storedQueries({[model.data_key]: model.query}))
  })
  addEventListener("popstate", (event) => {
    clearTimeout(timer)
    place = event.state?.place
    model.send_msg(location.search.slice(1))
  })
  write()
  return write
}

const KEYS = {ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back", Escape: "leave"}

function followKeys(model) {
  const field = (event) => event.composedPath().find((each) => each.tagName === "INPUT")
  addEventListener("keydown", (event) => {
    const isTaken = event.altKey || event.ctrlKey || event.metaKey || window.enlargedFigure
      || (event.key.startsWith("Arrow") && field(event))
    if (!model.is_projected || !KEYS[event.key] || isTaken) return
    event.preventDefault()
    model.send_msg({key: KEYS[event.key]})
  }, {capture: true})
  // Unfocus a slider after a drag, so that the arrow keys change the step again. A slider focused
  // with the Tab key keeps the arrow keys.
  addEventListener("pointerup", (event) => {
    if (model.is_projected && field(event)?.type === "range") field(event).blur()
  })
}

// Give the focus back to a button that lost it by being disabled, or rebuilt for a new label.
function keepFocus() {
  const controls = (root) => [...root.querySelectorAll("button, select, input")]
  let last = null
  setInterval(() => {
    let focused = document.activeElement
    while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement
    if (focused !== document.body) {
      last = {focused, root: focused.getRootNode(), place: controls(focused.getRootNode()).indexOf(focused)}
    } else if (last) {
      last.wasTaken ||= !last.focused.isConnected || last.focused.disabled
      if (last.wasTaken) controls(last.root)[last.place]?.focus({preventScroll: true})
      else last = null  // the user has left it
    }
  }, FOCUS_MS)
  addEventListener("pointerdown", () => { last = null })
}

// Tell the server when the first figures are painted. Until then it starts no background work,
// which would slow them down.
async function tellFirstPaint(model) {
  if (!model.query) await new Promise((resolve) => model.on("query", resolve))
  // The first wait is for the figures' views to be built, and the second for their paint.
  await Promise.race([pause(0).then(drawn).then(drawn), pause(FIRST_PAINT_MS)])
  model.send_msg({stored: storedQueries({[model.data_key]: model.query})})
  model.send_msg(true)
}

// Without the patch that clips Bokeh's overlay canvas, data there would cover the axes.
function leaveOverlay() {
  for (const each of Bokeh.documents[0].all_models) {
    const isData = ["GlyphRenderer", "Span"].includes(each.type)
    if (isData && each.level === "overlay") each.setv({level: "glyph"}, {sync: false})
  }
}

export function render({model}) {
  if (!window.mollifiedSharpPatches?.overlay) {
    leaveOverlay()
    model.on("frame", () => setTimeout(leaveOverlay))
  }
  prepareDocument()
  tellFirstPaint(model)
  followKeys(model)
  keepFocus()
  const page = (window.mollifiedSharp ??= {movingSliders: new Set()})
  const ping = watchConnection(model)
  page.writeAddress = keepAddress(model)
  // Resolves once the picture on the page is the one for the controls on the page.
  page.settled = async () => {
    for (;; await pause(50)) {
      if (page.movingSliders.size) continue
      const answer = await ping()
      while (model.frame < answer.frame) await pause(10)
      if (!answer.busy && !page.movingSliders.size) break
    }
    await drawn()
  }
}
