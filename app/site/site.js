// Shows the page that the address names, and hands its controls to a Player.
const CONTENTS = JSON.parse(document.getElementById("contents").textContent)
const [stage, notice] = ["stage", "notice"].map((id) => document.getElementById(id))
const states = {}  // of each page that was visited
let current = null  // the page on show, or on its way

function placeInAddress() {
  const query = new URLSearchParams(location.search)
  const step = Number(query.get("step") ?? 0)
  const isKnown = Number.isInteger(step) && step >= 0 && step < CONTENTS.steps
  const isExploring = query.get("tab")?.toLowerCase() === "explore"
  return {step: isKnown ? step : 0, isKnown, isExploring, isProjected: !isExploring && query.get("msd_projector") === "on"}
}

function go(change) {
  const {step, isProjected, isExploring} = {...current.place, isExploring: false, ...change}
  if (step < 0 || step >= CONTENTS.steps) return
  const query = isExploring ? "tab=Explore" : `step=${step}${isProjected ? "&msd_projector=on" : ""}`
  history.pushState(null, "", `?${query}`)
  scrollTo(0, 0)
  openPage()
}

function navigate(action) {
  const {step} = current.place
  const change = {
    next: {step: step + 1}, back: {step: step - 1}, explore: {isExploring: true},
    project: {isProjected: true}, leave: {isProjected: false},
  }[action]
  if (change) go(change)
  return Boolean(change)
}

function tell(text) {
  [notice.textContent, notice.hidden] = [text, !text]
}

// Run some work, count the page as busy meanwhile, and say so if it fails.
function attend(page, work) {
  page.busy++
  return work().catch((error) => {
    if (page === current) tell(`${error.message} Check the connection, and that the whole folder was copied.`)
  }).finally(() => page.busy--)
}

function listen(page, doc, player) {
  const play = (act) => attend(page, async () => act(await player))
  for (const model of doc.all_models) {
    const [tag] = model.tags
    if (tag === "slider") {
      model.on_event("data_event", ({data}) => play((each) => each.slide(model, data)))
    } else if (tag === "step") {
      model.on_change(model.properties.active, () => go({step: model.active}))
    } else if (tag && model.on_click) {
      model.on_click(() => navigate(tag) || play((each) => each.press(model.tags)))
    }
  }
}

function close(page) {
  page.player?.then((each) => { each.tour = null }, () => {})
  if (!page.views) return
  page.views.clear()
  Bokeh.documents.splice(Bokeh.documents.indexOf(page.doc), 1)
  page.views = null
}

function openPage() {
  const [last, place] = [current, placeInAddress()]
  const name = place.isExploring ? "explore" : `step-${place.step}`
  const {modes, parts} = CONTENTS.pages[name]
  const [opening, recording] = modes[place.isProjected ? "projected" : "usual"]
  const pool = last?.name === name ? last.pool : openPool(name, parts)
  const page = current = {name, place, pool, busy: 0}
  tell(place.isKnown ? "" : "The address names no step of this lesson, so this is the first.")
  page.opened = attend(page, async () => {
    const first = await pool.value(opening).finally(async () => {
      await last?.opened
      if (last) close(last)
    })
    if (page !== current) return
    document.body.classList.toggle("projected", place.isProjected)
    for (const link of document.querySelectorAll("[data-tab]")) {
      link.ariaCurrent = (link.dataset.tab === "explore") === place.isExploring ? "page" : null
    }
    const doc = page.doc = Bokeh.require("document").Document.from_json(first.content, undefined, new Map(first.buffers))
    page.player = pool.value(recording).then(({content}) => new Player(doc, pool, content, states[name] ??= {}))
    const isReturn = name in states
    listen(page, doc, page.player)
    if (isReturn) await (await page.player).redraw()
    stage.replaceChildren()
    page.views = await Bokeh.embed.add_document_standalone(doc, stage)
  })
  attend(page, async () => {
    await page.opened
    await page.player
    await painted()
    pool.loadAhead(() => current.pool === pool).catch(() => {})  // a move that needs it tries again
  })
}

const painted = () => Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))

window.mollifiedSharp = {
  movingSliders: new Set(),
  writeAddress() {},
  fileName: (what) => `${current.name}-${what}`,
  // Resolves once the picture on the page is the one for the controls on the page.
  async settled() {
    while (current.busy || this.movingSliders.size) await pause(20)
    await painted()
  },
}
followKeys({get is_projected() { return current.place.isProjected }, send_msg: ({key}) => navigate(key)})
keepFocus()
groupButtons()
enlargeFigures()
scrollOverFigures()
showFigureWhileDragging()
for (const link of document.querySelectorAll("[data-tab]")) {
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    go({isExploring: link.dataset.tab === "explore"})
  }
}
addEventListener("popstate", openPage)
openPage()
