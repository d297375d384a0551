"""A numbered list of tasks, each with an answer that the reader can unfold."""

from typing import Any

import param
from panel.custom import JSComponent


class ExerciseList(JSComponent):
    """The exercises as plain text. The browser alone unfolds an answer."""

    exercises = param.List(doc="Pairs of a task and its answer")

    _stylesheets = [  # noqa: RUF012
        """
        ol { margin: 0; padding-left: 1.6em; font-size: calc(13 * var(--px)); line-height: 1.4; }
        li { margin-bottom: 0.7em; overflow-wrap: anywhere; }
        li::marker { font-weight: 700; }
        summary { width: fit-content; padding: 3px 0; color: var(--accent); cursor: pointer; }
        p { margin: 0; padding: 5px 10px; border-left: 5px solid var(--accent); background: white; }
        """
    ]
    _esm = """
    export function render({model}) {
      const element = (tag, ...children) => {
        const made = document.createElement(tag)
        made.append(...children)
        return made
      }
      const list = element("ol")
      const show = () => list.replaceChildren(...model.exercises.map(([task, answer]) => (
        element("li", task, element("details", element("summary", "Answer"), element("p", answer)))
      )))
      model.on("exercises", show)
      show()
      return list
    }
    """

    def __init__(self, **params: Any) -> None:
        super().__init__(
            sizing_mode="stretch_width", margin=(6, 8), css_classes=["exercises"], **params
        )
