"""CGNS files with several solutions, ranges and links."""

import numpy as np
import pytest

from msd_core import MsdError
from tests.solver_formats import add_solution, blocks, cgns, node

from .test_formats import F, check_flow, imported

ZONE = "Base/zone 0"


def with_steps(last, *others, pointers=()):
    def change(file):
        file[ZONE].move("Flow", last)
        for name in others:
            add_solution(file[ZONE], name, blocks(1)[0], mach=0.79)
        if pointers:
            names = np.array([list(name.ljust(32).encode()) for name in pointers], "i1")
            steps = node(file[ZONE], "Steps", "ZoneIterativeData_t")
            node(steps, "FlowSolutionPointers", "DataArray_t", names)

    return cgns(change=change)


@pytest.mark.parametrize(
    ("names", "pointers"),
    [
        (("Flow10", "Flow9"), ()),
        (("FlowSolution", "FlowSolution#Init"), ()),
        (("FlowSolution#EndOfRun", "FlowSolution#Init", "FlowSolution#500"), ()),
        (("Flow_0.5", "Flow_0.25", "Flow_0.125"), ()),
        (("t=1.0e-2", "t=9.5e-3"), ()),
        (("a1", "b2", "c3"), ("b2", "a1")),
    ],
    ids=str,
)
def test_the_last_step_is_read_and_named(tmp_path, names, pointers):
    check_flow(dataset := imported(tmp_path, with_steps(*names, pointers=pointers)))
    assert f"the last was read, {names[0]}." in " ".join(dataset.notes)


def test_the_initial_solution_adds_no_variables_to_the_last(tmp_path):
    def change(file):
        initial = node(file[ZONE], "FlowSolution#Init", "FlowSolution_t")
        node(initial, "Pressure", "DataArray_t", np.full((26, 79), 101325.0))

    check_flow(imported(tmp_path, cgns(change=change)))


def initial_alone(file):
    file[ZONE].move("Flow", "FlowSolution#Init")
    other = node(file[ZONE], "FlowSolution#Height", "FlowSolution_t")
    node(other, "TurbulentDistance", "DataArray_t", np.ones((26, 79)))


def second_node(name, repeated):
    def change(file):
        node(file[ZONE], name, "FlowSolution_t")
        file[ZONE].move("Flow/EnergyStagnationDensity", f"{name}/EnergyStagnationDensity")
        if repeated:
            file[ZONE].copy("Flow/Density", f"{name}/Density")

    return change


def whole_range(file):
    node(file[f"{ZONE}/Flow"], "PointRange", "IndexRange_t", [[1, 1], [79, 26]])
    add_solution(file[ZONE], "Wall9", blocks(1)[0][:1], mach=0.5)
    node(file[f"{ZONE}/Wall9"], "PointRange", "IndexRange_t", [[1, 1], [79, 1]])


def specific_energy(file):
    del file[f"{ZONE}/Flow/EnergyStagnationDensity"]
    node(file[f"{ZONE}/Flow"], "EnergyStagnation", "DataArray_t", (F.e / F.rho).reshape(26, 79))


def broken_link(parent, name, target="gone.cgns"):
    def change(file):
        file[parent].pop(name, None)
        link = node(file[parent], name, "")
        link.attrs["type"] = np.bytes_("LK")
        for key, text in ((" file", target), (" path", "/No/Where")):
            link[key] = np.frombuffer(text.encode() + b"\0", "i1")

    return change


CHANGES = {
    "second node": second_node("Extra", repeated=False),
    "second node, overlapping": second_node("Flow2", repeated=True),
    "the only flow is called initial": initial_alone,
    "range": whole_range,
    "specific energy": specific_energy,
    "link to no file": broken_link(ZONE, "ZoneBC"),
    "link to no node": broken_link("Base", "Family", target=""),
    "link to another folder": broken_link(f"{ZONE}/Flow", "WallDistance", "../mesh.cgns"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_other_forms_give_the_clean_field(tmp_path, name):
    check_flow(dataset := imported(tmp_path, cgns(change=CHANGES[name])))
    notes = " ".join(dataset.notes)
    assert "several steps" not in notes and ("broken link" in notes) == ("link" in name)


@pytest.mark.parametrize(
    "place",
    [
        ("Base", "zone 1"),
        (ZONE, "GridCoordinates"),
        (ZONE, "Flow"),
        (ZONE, "Flow2"),
        (f"{ZONE}/Flow", "Density"),
    ],
    ids=str,
)
def test_a_broken_link_that_is_needed_is_named(tmp_path, place):
    with pytest.raises(MsdError, match=r"gone\.cgns, which does not exist"):
        imported(tmp_path, cgns(zones=2, change=broken_link(*place)))
