"""Controls and text that change without making Bokeh lay out the page again."""

# Panel tells only one browser tab of a component that is defined after tabs have opened.
from . import equation, shell, slider, table, text, upload  # noqa: F401
