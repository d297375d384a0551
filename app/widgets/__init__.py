"""Controls and text that change without making Bokeh lay out the page again."""

# Define all components now: if one is defined after browser tabs have opened, Panel tells only one
# of those tabs about it.
from . import equation, exercise_list, shell, slider, table, text, upload  # noqa: F401
