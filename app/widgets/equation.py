"""An equation of the lesson. Only a page that shows one loads the 2 MB of Bokeh's MathJax."""

from typing import Any

import param
from panel.custom import JSComponent


class Equation(JSComponent):
    """A TeX equation, typeset in the browser."""

    tex = param.String()

    _stylesheets = [  # noqa: RUF012
        "mjx-container { display: block; text-align: center; font-size: calc(15 * var(--px)); }"
        "svg { max-width: 100%; }"
    ]
    _esm = """
    export async function render({model, el}) {
      await (window.mathJaxBundle ??= new Promise((onload, onerror) => document.head.append(
        Object.assign(
          document.createElement("script"),
          {src: "static/js/bokeh-mathjax.min.js", onload, onerror},
        )
      )))
      const {tex2svg} = Bokeh.require("models/text/mathjax/index")
      const equation = tex2svg(model.tex, {display: true})
      equation.querySelector("svg").ariaLabel = model.tex
      el.append(equation)
    }
    """

    def __init__(self, tex: str, **params: Any) -> None:
        super().__init__(tex=tex, sizing_mode="stretch_width", css_classes=["equation"], **params)


def coloured(colour: str, tex: str) -> str:
    """Return TeX that sets a term in `colour` (#rrggbb), to match its curve."""
    return rf"\textcolor[RGB]{{{','.join(map(str, bytes.fromhex(colour[1:])))}}}{{{tex}}}"
