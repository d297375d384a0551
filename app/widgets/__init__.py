"""Controls and text that change without making Bokeh lay out the page again."""
