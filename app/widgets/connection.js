// Tells the user when the server is slow, busy or gone.
const HEARTBEAT_MS = 2000
const SLOW_MS = 500  // from a click without an answer to "Working…"
const SILENT_MS = 8000  // from a ping without an answer to calling the server busy
const GONE_MS = 60000  // after this much silence, the network may have failed with the socket open
const BANNER = `position: fixed; z-index: 2000; top: 8px; left: 50%; transform: translateX(-50%);
  max-width: 90vw; width: max-content; padding: 8px 16px; border-radius: 8px; color: white;
  background: #1d2733; font: 14px system-ui, sans-serif;`
const OVER_THE_NAME = "top: 4px; left: 8px; transform: none; min-width: 120px; pointer-events: none"
const LOSS = "Reconnecting keeps your settings, but discards the files that you have uploaded."

const element = (tag, properties) => Object.assign(document.createElement(tag), properties)

function watchConnection(model) {
  const working = element("div", {textContent: "Working…", role: "status", style: BANNER + OVER_THE_NAME, hidden: true})
  const banner = element("div", {role: "alert", style: BANNER, hidden: true})
  const words = element("span")
  const again = element("button", {textContent: "Reconnect", style: "font: inherit; cursor: pointer"})
  const waiting = new Map()
  let [count, silentSince, isClosed, isLeaving] = [0, null, false, false]

  function tell() {
    const mayBeGone = isClosed || Date.now() - (silentSince ?? Infinity) > GONE_MS
    const state = isClosed ? "The connection to the server is lost."
      : mayBeGone ? "The server has not answered for a minute. It may still be busy."
      : "The server is busy. This page goes on as soon as it answers."
    words.textContent = mayBeGone && model.holds_uploads ? `${state} ${LOSS} ` : `${state} `
    banner.style.background = isClosed ? "#8f2d0c" : "#1d2733"
    banner.hidden = !(isClosed || silentSince)
    again.hidden = !mayBeGone
    if (!banner.hidden) working.hidden = true
  }

  // The session's token expires, so we reconnect by reloading the URL, which holds the state.
  again.onclick = () => fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"}).then(
    () => {
      isLeaving = !model.holds_uploads || confirm(`${LOSS} Reconnect?`)
      if (isLeaving) location.reload()
    },
    () => { words.textContent = "The server is still away. Start it again, then: " },
  )
  banner.append(words, again)
  document.body.append(working, banner)

  model.on("msg:custom", (answer) => {
    silentSince = null  // even a late answer shows that the server is there
    if (!isClosed) tell()
    waiting.get(answer.ping)?.(answer)
  })
  async function ping() {
    const number = ++count
    // An unanswered ping is given up, so that the next one can find the server again.
    const answer = await new Promise((resolve) => {
      waiting.set(number, resolve)
      setTimeout(resolve, SILENT_MS, null)
      model.send_msg(number)
    })
    waiting.delete(number)
    if (!answer && !isClosed) {
      silentSince ??= Date.now() - SILENT_MS
      tell()
    }
    return answer ?? {busy: true, frame: 0}
  }
  addEventListener("beforeunload", (event) => {
    if (model.holds_uploads && !isLeaving) event.preventDefault()
  })
  Bokeh.documents[0].on_event("connection_lost", () => {
    isClosed = true
    tell()
  })
  setInterval(() => isClosed || waiting.size || ping(), HEARTBEAT_MS)
  addEventListener("click", async () => {
    if (isClosed) return
    const timer = setTimeout(() => { working.hidden = !banner.hidden }, SLOW_MS)
    await ping()
    clearTimeout(timer)
    working.hidden = true
  })
  return ping
}
