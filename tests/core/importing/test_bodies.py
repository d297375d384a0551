"""A second element is refused by name, and nothing else is taken for one."""

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

from msd_core import Dataset, MsdError
from tests.solver_files import flow, write
from tests.solver_formats import in_space
from tests.synthetic import cloud, outline

from .test_formats import imported
from .test_inference import selig
from .test_vtk_cells import legacy_cells

# The centre, the half-axes, and the number of points around each.
ELEMENTS = {
    "flap": (1.15 - 0.08j, 0.12, 0.025, 30),
    "slat": (-0.08 - 0.04j, 0.06, 0.012, 60),
    "vane": (0.93 + 0.045j, 0.03, 0.005, 40),
    "tandem": (0.6 + 0.6j, 0.5, 0.05, 60),
}


def with_element(name):
    """The points, and the direction of the wall at the last of them, which are the element's."""
    centre, a, b, count = ELEMENTS[name]
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
    places, along = cloud(60) @ [1, 1j] - centre, -a * np.sin(turn) + 1j * b * np.cos(turn)
    outside = places[np.hypot(places.real / a, places.imag / b) > 1.1]
    places = centre + np.r_[outside, a * np.cos(turn) + 1j * b * np.sin(turn)]
    return np.column_stack([places.real, places.imag]), along / np.abs(along)


def from_points(points, velocity=None, **options):
    f = flow(points)
    velocity = f.u + 1j * f.v if velocity is None else velocity
    flows = {"u": velocity.real, "v": velocity.imag, "cp": f.cp, "local_mach": f.mach}
    return Dataset.from_arrays([2], [0.8], points=points, **flows, **options)


@pytest.mark.parametrize("name", ELEMENTS)
@pytest.mark.parametrize("slips", [False, True])
@pytest.mark.parametrize("airfoil", [None, outline()], ids=["found", "given"])
def test_a_second_element_in_a_cloud(name, slips, airfoil):
    points, along = with_element(name)
    velocity = (f := flow(points)).u + 1j * f.v
    velocity[-len(along) :] = slips * f.speed * along * along.real
    with pytest.raises(MsdError, match=r"case 0.*second element"):
        from_points(points, velocity, airfoil=airfoil)


@pytest.mark.parametrize("name", ["flap", "vane"])
@pytest.mark.parametrize("is_given", [False, True])
def test_a_second_element_in_a_mesh(tmp_path, name, is_given):
    points, along = with_element(name)
    triangles = Delaunay(points).simplices
    for body in (outline(), points[-len(along) :]):
        is_inside = shapely.contains_xy(shapely.Polygon(body), points[triangles].mean(axis=1))
        triangles = triangles[~is_inside]
    content = legacy_cells(in_space(points), [(5, each) for each in triangles])
    with pytest.raises(MsdError, match=r"flow\.dat.*second element"):
        imported(
            tmp_path, content, airfoil=write(tmp_path / "a.dat", selig()) if is_given else None
        )


def test_a_body_without_a_hole_shows_by_its_flow_at_rest():
    points = cloud()
    velocity = (f := flow(points)).u + 1j * f.v
    velocity[np.abs(points @ [1, 1j] - (1.3 - 0.2j)) < 0.06] = 0
    with pytest.raises(MsdError, match=r"second element.*near \(1\.3"):
        from_points(points, velocity)


def test_a_tunnels_walls_are_no_second_element():
    walls = [(x, y) for x in np.linspace(0, 1.6, 60) for y in (-1.15, 1.15)]
    points = np.vstack([cloud(), walls])
    velocity = (f := flow(points)).u + 1j * f.v
    velocity[-len(walls) :] = 0
    assert np.ptp(from_points(points, velocity).airfoil, axis=0) == pytest.approx([1, 0.12], 0.01)


@pytest.mark.parametrize("share", [1, 0.6, 0.3])
def test_thinned_clouds_have_one_body(bundled, share):
    random = np.random.default_rng(0)
    for case in bundled.dataset.cases[::150]:
        kept = random.random(len(case.cp)) < share
        flows = {name: getattr(case, name)[kept] for name in ("cp", "u", "v", "local_mach")}
        found = Dataset.from_arrays([case.alpha], [case.mach], points=case.points[kept], **flows)
        np.testing.assert_array_equal(found.cases[0].cp, flows["cp"])
