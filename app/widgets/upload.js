// A button that hands the chosen files to the page's courier.
export function render({model, el}) {
  const button = Object.assign(document.createElement("button"), {className: "bk-btn own"})
  const input = Object.assign(document.createElement("input"), {type: "file", hidden: true})
  input.multiple = model.multiple
  input.setAttribute("aria-label", model.label)
  button.textContent = model.label
  button.onclick = () => input.click()
  input.onchange = async () => {
    button.disabled = true
    if (input.files.length) await window.mollifiedSharp.upload(model.key, [...input.files])
    button.disabled = false
    input.value = ""
  }
  el.append(button, input)
}
