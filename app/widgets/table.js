// Cells are changed in place, so that new numbers do not clear the focus or a text selection.
export function render({model}) {
  const table = document.createElement("table")
  const [head, body] = [table.createTHead().insertRow(), table.createTBody()]
  let sort = null
  let shown = []  // the rows in their order on the page, each with its index in the model

  function activate(element, action) {
    if (!model.active) return
    element.tabIndex = 0
    element.onclick = action
    element.onkeydown = (event) => { if (event.key === "Enter") action() }
  }

  function compare([a], [b]) {
    const [x, y] = [a[sort.column][1], b[sort.column][1]]
    const difference = parseFloat(x) - parseFloat(y)
    return sort.sign * (Number.isNaN(difference) ? `${x}`.localeCompare(y) : difference)
  }

  function resize(parent, count, tag) {
    while (parent.children.length > count) parent.lastChild.remove()
    while (parent.children.length < count) parent.append(document.createElement(tag))
    return [...parent.children]
  }

  function fill(row, cells, tag) {
    resize(row, cells.length, tag).forEach((cell, column) => {
      if (cell.textContent !== cells[column][0]) cell.textContent = cells[column][0]
      cell.className = column < model.text_columns ? "words" : ""
    })
  }

  function show() {
    const [header = [], ...rows] = model.rows
    const column = Math.abs(model.sorted_by) - 1
    sort = column >= 0 && column < header.length ? {column, sign: Math.sign(model.sorted_by)} : null
    shown = rows.map((cells, index) => [cells, index])
    if (sort) shown.sort(compare)
    fill(head, header, "th")
    for (const [column, cell] of [...head.cells].entries()) {
      cell.ariaSort = sort?.column !== column ? null : sort.sign > 0 ? "ascending" : "descending"
      activate(cell, () => model.send_msg({sort: (column + 1) * (sort?.column === column ? -sort.sign : -1)}))
    }
    resize(body, shown.length, "tr").forEach((row, place) => {
      const [cells, index] = shown[place]
      fill(row, cells, "td")
      activate(row, () => model.send_msg(index))
    })
  }

  if (model.title) {
    const save = Object.assign(document.createElement("button"), {textContent: "CSV"})
    const values = (cells) => cells.map(([, value]) => value)
    save.onclick = () => downloadCsv(model.file, [model.rows[0] ?? [], ...shown.map(([cells]) => cells)].map(values))
    table.createCaption().append(model.title, save)
  }
  table.className = model.active ? "active" : ""
  table.tabIndex = 0  // so that the keyboard can scroll it
  model.on(["rows", "sorted_by"], show)
  show()
  return table
}
