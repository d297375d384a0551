"""Sections as HTML. The template escapes every value, so users' names and notes stay text."""

from dataclasses import dataclass, field
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import jinja2
from bokeh.core.json_encoder import serialize_json
from bokeh.document import Document
from bokeh.embed import json_item
from bokeh.resources import Resources

from ..plot import look
from ..support.progress import report


@dataclass
class _Plots:
    """Turns the figures that the template meets into Bokeh's JSON."""

    items: list[str] = field(default_factory=list)

    def place(self, figure: Any, name: str = "") -> str:
        """Store a figure, and return the id of the element to draw it in.

        Each layer's data source is named "id-label", by which the page's slider finds it.
        """
        report("Drawing the report", 0.5)
        target = name or f"figure-{len(self.items)}"
        plot = look.bokeh_plot(figure).state
        plot.update(name=target, sizing_mode="stretch_both", width=None, height=None)
        for renderer in filter(lambda each: each.name, plot.renderers):
            renderer.data_source.name = f"{target}-{renderer.name}"
        Document().add_root(plot)  # or Bokeh would consult the current one, perhaps a closed tab's
        self.items.append(serialize_json(json_item(plot, target)))
        return target


def render(content: dict[str, Any]) -> str:
    """Fill the page's template with the report's content."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        content,
        plots=_Plots(),
        scripts=Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw,
        version=version("mollified-sharp"),
    )
