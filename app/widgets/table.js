export function render({model}) {
  const table = document.createElement("table")
  let sort = null

  function activate(element, action) {
    element.tabIndex = 0
    element.onclick = action
    element.onkeydown = (event) => { if (event.key === "Enter") action() }
  }

  function compare([a], [b]) {
    const [x, y] = [a[sort.column][1], b[sort.column][1]]
    const difference = parseFloat(x) - parseFloat(y)
    return sort.sign * (Number.isNaN(difference) ? `${x}`.localeCompare(y) : difference)
  }

  function show() {
    const [header = [], ...body] = model.rows
    const rows = body.map((cells, index) => [cells, index])
    if (sort) rows.sort(compare)
    table.replaceChildren()
    table.className = model.active ? "active" : ""
    if (model.title) {
      const save = Object.assign(document.createElement("button"), {textContent: "CSV"})
      const values = (cells) => cells.map(([, value]) => value)
      save.onclick = () => downloadCsv(model.file, [header, ...rows.map(([cells]) => cells)].map(values))
      table.createCaption().append(model.title, save)
    }
    const top = table.createTHead().insertRow()
    const fill = (cell, text, column) => {
      cell.textContent = text
      cell.className = column < model.text_columns ? "words" : ""
    }
    header.forEach(([text], column) => {
      const cell = top.appendChild(document.createElement("th"))
      fill(cell, text, column)
      if (sort?.column === column) cell.ariaSort = sort.sign > 0 ? "ascending" : "descending"
      if (model.active) activate(cell, () => {
        sort = {column, sign: sort?.column === column ? -sort.sign : -1}
        show()
        table.tHead.rows[0].cells[column].focus()
      })
    })
    const bottom = table.createTBody()
    for (const [cells, index] of rows) {
      const row = bottom.insertRow()
      cells.forEach(([text], column) => fill(row.insertCell(), text, column))
      if (model.active) activate(row, () => model.send_msg(index))
    }
  }

  table.tabIndex = 0  // so that the keyboard can scroll it
  model.on("rows", show)
  show()
  return table
}
