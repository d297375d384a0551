// A websocket message is limited in size, so files are sent in pieces, each once the server has
// acknowledged the previous one.
const PIECE = 2 * 1024 * 1024
const PROGRESS = `position: fixed; z-index: 2000; bottom: 12px; right: 12px; padding: 8px 16px;
  border-radius: 8px; color: white; background: #1d2733; font: 14px system-ui, sans-serif;`

function encode(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

export function render({model}) {
  const progress = Object.assign(document.createElement("div"), {role: "status", style: PROGRESS, hidden: true})
  document.body.append(progress)
  let answer = null
  model.on("msg:custom", (accepted) => answer?.(accepted))
  const ask = (message) => new Promise((resolve) => { answer = resolve; model.send_msg(message) })

  async function send(key, files) {
    const total = files.reduce((sum, file) => sum + file.size, 0)
    if (!await ask({key, files: files.map(({name, size}) => ({name, size}))})) return
    let sent = 0
    for (const [index, file] of files.entries()) {
      for (let start = 0; start < file.size; start += PIECE) {
        progress.textContent = `Uploading: ${Math.round(100 * (sent + start) / total)}%`
        progress.hidden = total < PIECE
        if (!await ask({key, index, piece: await encode(file.slice(start, start + PIECE))})) return
      }
      sent += file.size
    }
    await ask({key, done: true})
  }

  let queue = Promise.resolve()  // one upload at a time
  const page = (window.mollifiedSharp ??= {movingSliders: new Set()})
  page.upload = (key, files) => queue = queue
    .then(() => send(key, files))
    .catch(() => ask({key, failed: true}))
    .then(() => { progress.hidden = true })
  addEventListener("beforeunload", (event) => { if (!progress.hidden) event.preventDefault() })
}
