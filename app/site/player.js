// Stands in for the server: it follows the controls of one page, and sets what recorder.py has
// recorded for them. It knows no words and no numbers of the lesson.
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const keyOf = (...numbers) => numbers.map(Number).join()
const blankAttempt = () => ({guess: -1, isRevealed: false, wantsShowing: false})

// A range that the reader has zoomed or panned stays as it is, as in the live page.
function isZoomed(range) {
  return range.type === "Range1d" && range.reset_start !== null
    && Math.abs(range.start - range.reset_start) + Math.abs(range.end - range.reset_end) > 1e-9 * Math.abs(range.end - range.start)
}

// Set the properties of a document. Each change is [a model's id, a property, a value of the pool].
function applyChanges(doc, changes) {
  const models = changes.map(([id]) => doc.get_model_by_id(id))
  const events = changes
    .filter(([, attr], k) => !(["start", "end"].includes(attr) && isZoomed(models[k])))
    .map(([id, attr, {content}]) => ({kind: "ModelChanged", model: {id}, attr, new: content}))
  doc.apply_json_patch({events}, new Map(changes.flatMap(([, , {buffers}]) => buffers)))
  // The recorded limits know nothing of a figure's shape. Its tags make it restore its aspect.
  if (!models.some((each) => each.type === "Range1d")) return
  for (const each of doc.all_models) {
    if (models.includes(each.x_range) || models.includes(each.y_range)) {
      each.setv({tags: each.tags}, {check_eq: false, sync: false})
    }
  }
}

class Player {
  // `state` holds the sliders' stops and the attempt, and outlasts the page.
  constructor(doc, pool, recording, state) {
    Object.assign(this, {doc, pool, recording, state, tour: null, drawn: Promise.resolve()})
    this.tracks = [recording.pictures, recording.question]
    this.shown = this.tracks.map(({frames}) => Object.values(frames)[0] ?? [])
    const tagged = (name) => [...doc.all_models].find(({tags}) => tags[0] === "slider" && tags[1] === name)
    this.sliders = recording.sliders.map(tagged)
    state.places ??= [...recording.start]
    state.attempt ??= blankAttempt()
  }

  // Bring the page up to date with the state, after any earlier redraw.
  redraw() {
    const {recording, state: {places, attempt}} = this
    const asked = keyOf(recording.progress[keyOf(...places)], attempt.guess, attempt.isRevealed, attempt.wantsShowing, this.tour !== null)
    attempt.isRevealed ||= recording.reveals.includes(asked)
    const keys = [keyOf(...places, attempt.isRevealed, attempt.wantsShowing), asked]
    const frames = this.tracks.map(({frames}, k) => frames[keys[k]] ?? [])
    return this.drawn = this.drawn.catch(() => {}).then(() => this.show(frames))
  }

  async show(frames) {
    const changes = this.tracks.flatMap(({properties}, k) => properties
      .map((property, n) => [...property, frames[k][n]])
      .filter(([, , number], n) => number !== this.shown[k][n]))
    const values = await Promise.all(changes.map(([, , number]) => this.pool.value(number)))
    applyChanges(this.doc, changes.map(([id, attr], n) => [id, attr, values[n]]))
    this.shown = frames
  }

  // What a slider would send to the server: true when it is taken, false when let go, or a value.
  async slide(slider, message) {
    if (message !== false) this.tour = null
    if (typeof message === "boolean") return
    this.state.places[this.sliders.indexOf(slider)] = slider.data.stops.indexOf(message.typed ?? message)
    try {
      await this.redraw()
    } finally {
      requestAnimationFrame(() => slider.data.answered++)
    }
  }

  // Do what the button with these tags does.
  press([action, option]) {
    const {state, recording: {start}} = this
    if (action === "show") return this.showMe()
    if (action === "guess") state.attempt.guess = option
    else if (action === "put back") state.places = [state.places[0], ...start.slice(1)]
    else if (action === "reset") [state.places, state.attempt, this.tour] = [[...start], blankAttempt(), null]
    return this.redraw()
  }

  async showMe() {
    const {state, recording: {start, tour: {stops, seconds}}} = this
    const tour = this.tour = [...stops]
    ;[state.places, state.attempt.wantsShowing] = [[...start], true]
    await this.redraw()
    for (await pause(1000 * seconds); this.tour === tour; await pause(1000 * seconds)) {
      state.places[0] = tour.shift()
      if (!tour.length) this.tour = null
      await this.redraw()
    }
  }
}
