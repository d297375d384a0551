"""The interpolation weights of stretched meshes, against SciPy's triangulation alone."""

from scipy.spatial import Delaunay

from msd_core import Grid
from msd_core.meshes.sibson import natural_neighbour
from tests.meshes import c_mesh, o_mesh

from .timing import header, seconds, within

SIZES = (400, 116), (1000, 241), (2000, 491)  # points around the airfoil, and layers


def run():
    targets = Grid().nodes()
    natural_neighbour(o_mesh(40, 20, 1e-3, 20), targets)  # compiles
    header("Mesh", "Our weights", "SciPy's Delaunay", "Ratio", "At most")
    for name, mesh in (("O-grid", o_mesh), ("C-grid", c_mesh)):
        for size in SIZES:
            points = mesh(*size, first=1e-6, far=100)
            ours, theirs = seconds(natural_neighbour, points, targets), seconds(Delaunay, points)
            within(f"{name}, {len(points):,} points", ours, theirs, 3)
