"""A Panel app that only imports the libraries behind the first plot."""

from importlib import import_module

import panel as pn

LIBRARIES = "bokeh.plotting colorcet h5netcdf numba scipy.ndimage scipy.spatial shapely xarray"
for library in LIBRARIES.split():
    import_module(library)

pn.pane.HTML("Ready").servable()
