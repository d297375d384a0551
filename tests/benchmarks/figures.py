"""Rasterizing a million solver points, against Datashader on all of their triangles."""

import datashader
import holoviews as hv
import numpy as np
import pandas as pd
from holoviews.operation.datashader import rasterize
from scipy.spatial import Delaunay

from msd_core.plot.airfoil import mesh
from tests.meshes import o_mesh

from .timing import duration, header, median_seconds, row, seconds, within

VIEWS = {"the airfoil": ((-0.25, 1.35), (-0.5, 0.75)), "the nose": ((-0.01, 0.02), (-0.01, 0.01))}


def run():
    mesh.warm_up()
    points = o_mesh(2000, 491, first=1e-6, far=100)
    values, made = np.sin(5 * points[:, 0]), []
    took = seconds(lambda: made.append(mesh.Mesh(points)))
    table = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "value": values}).reset_index()
    plain = hv.TriMesh((Delaunay(points).simplices, hv.Nodes(table, ["x", "y", "index"], "value")))
    options = {"aggregator": datashader.mean("value"), "width": 600, "height": 500}
    header(f"{len(points):,} points", "Ours", "Baseline", "Ratio", "At most")
    row("Triangulating, once", duration(took), "", "", "")
    for label, (x, y) in VIEWS.items():
        ours = median_seconds(lambda v, x=x, y=y: made[0].raster(v, x, y, (600, 500)), [values] * 3)
        theirs = median_seconds(
            lambda each, x=x, y=y: rasterize(each, x_range=x, y_range=y, dynamic=False, **options),
            [plain] * 3,
        )
        within(f"A zoom on {label}", ours, theirs, 1)
