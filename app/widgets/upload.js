// Files go in pieces, each sent once the last is answered: a websocket message is limited in size.
const PIECE = 2 * 1024 * 1024

function encode(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

export function render({model, el}) {
  const button = Object.assign(document.createElement("button"), {className: "bk-btn own"})
  const input = Object.assign(document.createElement("input"), {type: "file", hidden: true})
  input.multiple = model.multiple
  input.setAttribute("aria-label", model.label)
  button.textContent = model.label
  button.onclick = () => input.click()
  let answer = null
  model.on("msg:custom", (accepted) => answer?.(accepted))
  const ask = (message) => new Promise((resolve) => { answer = resolve; model.send_msg(message) })

  async function send(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0)
    if (!await ask({files: files.map(({name, size}) => ({name, size}))})) return
    let sent = 0
    for (const [index, file] of files.entries()) {
      for (let start = 0; start < file.size; start += PIECE) {
        button.textContent = `Uploading ${Math.round(100 * (sent + start) / total)}%`
        if (!await ask({index, piece: await encode(file.slice(start, start + PIECE))})) return
      }
      sent += file.size
    }
    await ask({done: true})
  }

  input.onchange = async () => {
    button.disabled = true
    try {
      if (input.files.length) await send([...input.files])
    } catch {
      await ask({failed: true})
    } finally {
      Object.assign(button, {disabled: false, textContent: model.label})
      input.value = ""
    }
  }
  el.append(button, input)
}
