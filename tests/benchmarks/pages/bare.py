"""A bare Bokeh page that pushes ready-made images: the floor for a redraw, and for opening."""

import sys

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource, LinearColorMapper, Slider
from bokeh.plotting import curdoc, figure

frames = np.load(sys.argv[1])  # (frame, image, y, x)
sources = [ColumnDataSource({"image": [image]}) for image in frames[0]]
sources[0].name = "first"
plots = []
for source in sources:
    plot = figure(width=280, height=400, x_range=(-0.1, 1.3), y_range=(-1, 1))
    colours = LinearColorMapper("Viridis256", low=-1, high=1)
    image = plot.image(source=source, x=-0.5, y=-1, dw=2, dh=2, color_mapper=colours)
    if "--colour-bars" in sys.argv:
        plot.add_layout(image.construct_color_bar(), "below")
    plots.append(plot)


def push(attribute, old, new):
    for source, image in zip(sources, frames[int(new) % len(frames)], strict=True):
        source.data = {"image": [image]}


slider = Slider(start=0, end=1000, value=0, name="slider")
slider.on_change("value", push)
curdoc().add_root(column(slider, row(*plots[:3]), row(*plots[3:])))
