// What the keys do on the page as a whole, and where the focus goes.
const FOCUS_MS = 50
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
      const root = focused.getRootNode()
      last = {focused, root, place: controls(root).indexOf(focused), byKeyboard: focused.matches(":focus-visible"), patience: 60}
    } else if (last) {
      last.wasTaken ||= !last.focused.isConnected || last.focused.disabled
      if (!last.wasTaken) last = null  // the user has left it
      else if (last.root.host?.isConnected) controls(last.root)[last.place]?.focus({preventScroll: true})
      else if (last.byKeyboard && last.patience--) firstOption()?.focus({preventScroll: true})  // its step has gone
      else last = null
    }
  }, FOCUS_MS)
  addEventListener("pointerdown", () => { last = null })
}

// A row of buttons is one stop of the Tab key, and the arrow keys move within it.
function groupButtons() {
  addEventListener("keydown", (event) => {
    const [button] = event.composedPath()
    const buttons = [...button.closest?.(".bk-btn-group")?.children ?? []]
    const step = {ArrowLeft: -1, ArrowRight: 1}[event.key]
    if (buttons.length < 2 || event.altKey) return
    if (step) buttons.at((buttons.indexOf(button) + step) % buttons.length).focus()
    // The browser then moves on from there, out of the row.
    else if (event.key === "Tab") buttons.at(event.shiftKey ? 0 : -1).focus()
  }, {capture: true})
}

// The first option of the question on show, if the lesson is.
function firstOption() {
  const views = [...Bokeh.index.all_views()]
  const question = views.find((view) => view.el?.matches?.(".step-question") && view.el.checkVisibility())
  const parts = question ? [...question.views.all_views()] : []
  return parts.map((view) => view.shadow_el?.querySelector("button")).find(Boolean)
}
