"""Units, geometry and the checks against physics."""

import numpy as np
import pytest
import shapely

from msd_core import MsdError
from msd_core.airfoil.importing.hole import cloud_hole
from tests.meshes import o_mesh
from tests.solver_files import conservative, flow, o_grid, table, write
from tests.synthetic import cloud, outline

from .test_formats import NODES, QUADS, F, check_flow, imported

NAMES = {"p": "pressure", "gauge": "pressure", "rho": "density", "t": "temperature"}


def columns(f, names):
    return {NAMES.get(name, name): getattr(f, name) for name in f"x y u v {names}".split()}


@pytest.mark.parametrize(
    "names", ["p mach", "p rho", "p t", "p", "gauge mach", "gauge t", "gauge rho", "gauge", "cp"]
)
@pytest.mark.parametrize("radius", [20, 0.95])
def test_any_sufficient_set_of_variables(tmp_path, names, radius):
    dataset = imported(tmp_path, table(columns(flow(o_grid(radius)[0]), names)))
    check_flow(dataset, 0.01)
    assert any("smaller than the grid window" in note for note in dataset.notes) == (radius < 1)


@pytest.mark.parametrize("state", [(1, 1), (1 / 1.4, 1), (22632, 0.364)])
def test_any_units(tmp_path, state):
    check_flow(
        imported(tmp_path, table(conservative(flow(NODES, pressure=state[0], density=state[1]))))
    )


def selig():
    return "NACA 0012\n" + "\n".join(f" {x:.6f}  {y:.6f}" for x, y in outline(40))


def lednicer():
    sides = (
        "\n".join(f"{x:.6f} {y:.6f}" for x, y in side)
        for side in (outline(40)[39::-1], outline(40)[39:])
    )
    return "NACA 0012\n 40.  40.\n\n" + "\n\n".join(sides)


@pytest.mark.parametrize("airfoil", [None, selig, lednicer])
@pytest.mark.parametrize(
    ("chord", "nose"), [(1, (0, 0)), (0.3048, (-0.0762, 0.5)), (610, (2000, -30))]
)
def test_any_chord_and_leading_edge(tmp_path, airfoil, chord, nose):
    moved = conservative(F) | {"x": nose[0] + chord * F.x, "y": nose[1] + chord * F.y}
    dataset = imported(
        tmp_path, table(moved), airfoil=airfoil and write(tmp_path / "foil.dat", airfoil())
    )
    check_flow(dataset)
    assert any(f"chord {chord:g}" in note for note in dataset.notes)


def test_an_outline_of_another_airfoil_is_refused(tmp_path):
    thick = "\n".join(f"{x} {2 * y}" for x, y in outline())
    with pytest.raises(MsdError, match="does not fit"):
        imported(tmp_path, table(conservative(F)), airfoil=write(tmp_path / "foil.dat", thick))


def masked(points):
    return points[~shapely.contains_xy(shapely.Polygon(outline()), points)]


CLOUDS = {
    "nodes": lambda: NODES,
    "fine nodes": lambda: o_grid(around=401)[0],
    "thin wall layer, distant far field": lambda: o_mesh(200, 60, 1e-7, 1000),
    "cell centres": lambda: NODES[QUADS].mean(axis=1),
    "jittered, with the wall": cloud,
    "random, with the wall": lambda: np.vstack(
        [masked(np.random.default_rng(0).uniform(-1.5, 2.5, (8000, 2))), outline(100)]
    ),
    "lattice, without the wall": lambda: masked(
        np.mgrid[-0.5:1.5:301j, -0.5:0.5:151j].reshape(2, -1).T
    ),
}


@pytest.mark.parametrize("name", CLOUDS)
def test_the_hole_in_a_cloud(name):
    hole = shapely.Polygon(cloud_hole(CLOUDS[name](), np.zeros(2)))
    assert shapely.hausdorff_distance(hole, shapely.Polygon(outline())) < 0.02


def test_a_cloud_without_a_hole_is_refused(tmp_path):
    points = np.random.default_rng(0).uniform(-2, 3, (4000, 2))
    with pytest.raises(MsdError, match="no airfoil shows as a hole"):
        imported(tmp_path, table(conservative(flow(points))))


@pytest.mark.parametrize(
    ("change", "conditions", "message"),
    [
        ({}, (2, 0.75), "far-field Mach number is 0.800, but the table says 0.75"),
        ({}, (-2, 0.8), "flow angle is 2.0°"),
        ({"Cp": F.cp + 0.3}, (2, 0.8), "far-field Cp"),
        ({"Cp": -F.cp}, (2, 0.8), "stagnation Cp is -1.1"),
        ({"Cp": 2 * F.cp}, (2, 0.8), "stagnation Cp is 2.3"),
        ({"Density": -F.rho}, (2, 0.8), "density is not positive"),
        ({"X": F.y}, (2, 0.8), "two different columns could be x"),
    ],
)
def test_what_contradicts_physics_is_refused(tmp_path, change, conditions, message):
    with pytest.raises(MsdError, match=f"flow.dat.*({message})"):
        imported(tmp_path, table(conservative(F) | change), *conditions)


def test_unknown_names_can_be_mapped(tmp_path):
    content = table(columns(F, "mach") | {"Druck [Pa]": F.p})
    with pytest.raises(
        MsdError, match=r"no column holds pressure.*Druck.*mapping=.'pressure': 'COL"
    ):
        imported(tmp_path, content)
    check_flow(imported(tmp_path, content, mapping={"pressure": "druck"}))


@pytest.mark.parametrize(("around", "thickness"), [(79, 0.06), (79, 0.09), (99, 0.06)])
def test_a_thin_airfoil_is_not_confused_with_the_gap_between_two_layers(around, thickness):
    hole = cloud_hole(o_grid(around=around, thickness=thickness)[0], np.zeros(2))
    assert np.ptp(hole, axis=0) == pytest.approx([1, thickness], rel=0.01)
