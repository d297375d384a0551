// Draw the error, relative to the current one, above a slider's track, and the advice below it.
function addErrorCurve(root, model, toPosition, apply) {
  const HEIGHT = 24
  root.querySelector(".top").insertAdjacentHTML(
    "afterend", `<div class="chart" aria-hidden="true"><svg class="curve"></svg><span></span><span></span></div>`,
  )
  root.insertAdjacentHTML("beforeend", `<div class="verdict"><span></span><button hidden></button></div>`)
  const [curve, top, bottom] = root.querySelector(".chart").children
  const [words, button] = root.querySelector(".verdict").children
  const clamp = (share) => Math.min(Math.max(share, 0), 1)

  const percent = (ratio) => `${ratio > 1 ? "+" : "−"}${Math.round(100 * Math.abs(ratio - 1))}%`
  const write = (element, text) => { if (element.textContent !== text) element.textContent = text }

  function show() {
    root.classList.toggle("with-curve", model.has_curve)
    const [start, end] = [toPosition(model.start), toPosition(model.end)]
    const [low, high] = model.curve_range
    const across = (value) => 100 * clamp((toPosition(value) - start) / (end - start))
    const down = (ratio) => HEIGHT * clamp(Math.log(high / ratio) / Math.log(high / low))
    const points = model.curve.map(([value, ratio]) => [`${across(value)}%`, down(ratio), value])
    const [left, right] = model.flat.map(across)
    curve.innerHTML = [
      model.flat.length ? `<rect x="${left}%" width="${right - left}%" height="${HEIGHT}"/>` : "",
      `<line class="now" x2="100%" y1="${down(1)}" y2="${down(1)}"/>`,
      ...points.slice(1).map(([x, y], k) => `<line x1="${points[k][0]}" y1="${points[k][1]}" x2="${x}" y2="${y}"/>`),
      ...points.map(([x, y, value]) => `<circle cx="${x}" cy="${y}" ${value === model.best ? 'class="best" r="3"' : 'r="1.3"'}/>`),
    ].join("")
    write(top, percent(high))
    write(bottom, percent(low))
    words.hidden = !(button.hidden = model.best === null)
    write(words, button.hidden ? model.verdict : "")
    write(button, button.hidden ? "" : `○ ${model.verdict}`)
    button.ariaLabel = `${model.verdict}, for ${model.label}`
  }
  button.onclick = () => apply(model.best)
  for (const name of ["has_curve", "curve", "curve_range", "flat", "best", "verdict"]) model.on(name, show)
  show()
}
