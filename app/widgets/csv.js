function downloadCsv(name, rows) {
  function cell(value) {
    if (typeof value === "number") {
      if (!Number.isFinite(value)) return ""
      // Nine significant digits are enough for any single-precision number.
      return Math.fround(value) === value ? Number(value.toPrecision(9)) : value
    }
    let text = String(value ?? "")
    // A spreadsheet would run text that starts like a formula.
    if (/^\s*[=+\-@]/.test(text) && !/^[+-]?[\d.]+(e[+-]?\d+)?%?$/.test(text)) text = `'${text}`
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
  }
  const text = rows.map((row) => row.map(cell).join(",")).join("\r\n")
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob([`\ufeff${text}\r\n`], {type: "text/csv"}))
  link.download = `${window.mollifiedSharp.fileName(name)}.csv`
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 1000)
}
