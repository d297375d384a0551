"""Keeps the address bar in step with the state, and copies it on a click."""

import param
from panel.custom import JSComponent

from . import style


class Link(JSComponent):
    query = param.String()

    _stylesheets = [style.CONTROLS]  # noqa: RUF012
    # The address is replaced rather than pushed, or one drag would fill the browser's history.
    _esm = """
    export function render({model}) {
      const button = Object.assign(document.createElement("button"), {className: "bk-btn own"})
      const write = () => model.query && history.replaceState(null, "", `?${model.query}`)
      const rest = () => { button.textContent = "Copy link" }
      let timer = null
      model.on("query", () => { clearTimeout(timer); timer = setTimeout(write, 200) })
      button.onclick = async () => {
        write()
        try {
          await navigator.clipboard.writeText(location.href)
          button.textContent = "Copied"
          setTimeout(rest, 1500)
        } catch {
          prompt("Copy this link", location.href)
        }
      }
      rest()
      write()
      return button
    }
    """
