"""Live text. It is never parsed as markup, so users' names and files stay text."""

from typing import Any

import param
from panel.custom import JSComponent

from . import style


class Text(JSComponent):
    """A block of plain text, with an optional progress bar."""

    text = param.String()
    tone = param.String(doc="A class in text.css")
    progress = param.Number(None, allow_None=True, doc="Shows a bar, from 0 to 1")

    _stylesheets = [style.TEXT]  # noqa: RUF012
    _esm = """
    export function render({model, el}) {
      const [line, bar] = [document.createElement("div"), document.createElement("progress")]
      function show() {
        line.className = `text ${model.tone}`
        if (line.textContent !== model.text) line.textContent = model.text  // keeps a selection
        line.role = model.tone.includes("feedback") ? "status" : null
        line.title = /single|double/.test(model.tone) ? model.text : ""  // which may be cut short
        bar.ariaLabel = "Progress"
        bar.hidden = model.progress === null
        bar.value = model.progress ?? 0
      }
      for (const name of ["text", "tone", "progress"]) model.on(name, show)
      show()
      el.append(line, bar)
    }
    """

    def __init__(self, text: str = "", tone: str = "", **params: Any) -> None:
        sizing = {} if "width" in params else {"sizing_mode": "stretch_width"}
        super().__init__(
            text=text, tone=tone, **{"margin": (2, 8), "css_classes": ["words"], **sizing, **params}
        )
