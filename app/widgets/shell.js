const FIRST_PAINT_MS = 10000  // at most; a hidden tab paints nothing
const LOAD_CHECK_MS = 100
const STORED = "mollified-sharp"

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const ready = () => Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))
const drawn = () => window.mollifiedSharpPatches?.throttle ? ready() : Promise.race([ready(), pause(SILENT_MS)])

function prepareDocument() {
  document.documentElement.lang = "en"
  if (!document.querySelector("meta[name=viewport]")) {
    document.head.append(element("meta", {name: "viewport", content: "width=device-width"}))
  }
  // Panel's download button listens on its text alone, which misses its rim and the Enter key.
  addEventListener("click", (event) => {
    const [target] = event.composedPath()
    if (target.matches?.("button.bk-btn")) target.querySelector("a")?.click()
  })
}

// Add to the texts that the browser tab keeps across a reload, and return them all.
function store(news = {}) {
  try {
    const texts = {...JSON.parse(sessionStorage.getItem(STORED)), ...news}
    sessionStorage.setItem(STORED, JSON.stringify(texts))
    return texts
  } catch {  // storage is switched off
    return {}
  }
}

// Keep the URL up to date. A new tab or step adds a history entry. A drag only replaces the current
// one, or it would flood the history.
function keepAddress(model, ping) {
  let [place, timer] = [model.place, null]
  let journeys = 0  // moves through the history that the server has yet to follow
  function write() {
    clearTimeout(timer)
    if (!model.query || journeys) return
    const method = place && place !== model.place ? "pushState" : "replaceState"
    place = model.place
    history[method]({place}, "", `?${model.query}`)
  }
  model.on("query", () => {
    clearTimeout(timer)
    timer = setTimeout(write, place === model.place ? 200 : 0)
  })
  async function travel() {
    journeys++
    place = null  // whatever the server now shows takes this entry's place, and Forward stays
    // An entry that this page did not write is a link, which sets everything.
    model.send_msg({address: location.search.slice(1), isFromHistory: Boolean(history.state?.place)})
    let answer
    do answer = await ping(); while (!answer.frame)
    while (model.frame < answer.frame) await pause(10)
    journeys--
    write()  // also if the query has not changed: the entry may hold settings of long ago
  }
  addEventListener("popstate", travel)
  // The server knows only the address that was loaded. The user may have left it since.
  const [loaded] = performance.getEntriesByType("navigation")
  if (loaded && new URL(loaded.name).search !== location.search) travel()
  write()
  return write
}

// Name the downloads that the browser makes itself: tables, curves and pictures.
function nameDownloads(model, page) {
  page.fileName = (what) => model.file_name.replace("msd_what", what)
  function nameFigures() {
    for (const {type, name, toolbar} of Bokeh.documents[0].all_models) {
      const save = type === "Figure" && name && toolbar.tools.find((tool) => tool.type === "SaveTool")
      if (save) save.setv({filename: `${page.fileName(name)}.png`}, {sync: false})
    }
  }
  for (const kind of ["pointerdown", "keydown"]) {
    addEventListener(kind, (event) => isIn(event, ".bk-Toolbar") && nameFigures(), {capture: true})
  }
}

// The server changes nothing until Bokeh reports that the page is loaded. Bokeh checks for that
// after a resize, but not after a paint, which in a slow or hidden tab comes last. So we ask it to.
async function checkUntilLoaded() {
  const [page] = Bokeh.documents
  while (!page.is_idle) {
    await pause(LOAD_CHECK_MS)
    for (const root of page.roots()) Bokeh.index.find_one(root)?.notify_finished()
  }
}

// Tell the server when the first figures are painted. Until then it starts no background work,
// which would slow them down.
async function tellFirstPaint(model) {
  if (!model.query) await new Promise((resolve) => model.on("query", resolve))
  // The first wait is for the figures' views to be built, and the second for their paint.
  await Promise.race([pause(0).then(drawn).then(drawn), pause(FIRST_PAINT_MS)])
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
  model.send_msg({stored: store()})
  store(model.stored)
  model.on("stored", () => store(model.stored))
  checkUntilLoaded()
  tellFirstPaint(model)
  followKeys(model)
  keepFocus()
  groupButtons()
  enlargeFigures()
  scrollOverFigures()
  showFigureWhileDragging()
  const page = (window.mollifiedSharp ??= {movingSliders: new Set()})
  const ping = watchConnection(model)
  page.writeAddress = keepAddress(model, ping)
  nameDownloads(model, page)
  // Resolves once the picture on the page is the one for the controls on the page.
  page.settled = async () => {
    for (;; await pause(50)) {
      if (page.movingSliders.size) continue
      const answer = (page.lastAnswer = await ping())
      while (model.frame < answer.frame) await pause(10)
      if (!answer.busy && !page.movingSliders.size) break
    }
    await drawn()
  }
}
