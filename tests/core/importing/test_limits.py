"""Sizes are refused as they are declared, before the values are touched."""

import struct
from base64 import b64encode

import h5netcdf
import h5py
import numpy as np
import pytest

from msd_core import Dataset, MsdError, StandardModel, load_dataset, load_model, save_model
from msd_core.airfoil.importing.case_table import parse_case_table
from msd_core.airfoil.importing.curves import parse_airfoil
from msd_core.meshes.readers import cgns_tree, vtk_arrays
from msd_core.meshes.readers.files import SolverFile
from tests import solver_formats as formats

from .test_formats import imported

LEGACY = "# vtk DataFile Version 4.2\n\nASCII\nDATASET STRUCTURED_POINTS\n"
ZONE = "ZONE I=2000, J=2000\n{} 1 2\n"
DECLARED = {
    "plot3d text": "1\n3000 3000\n" + "0.5 " * 400_000,
    "plot3d binary": struct.pack("<3i", 3000, 3000, 1) + bytes(900_000),
    "plot3d records": struct.pack(">4i", 8, 3000, 3000, 8) + bytes(900_000),
    "tecplot zones": "VARIABLES = x y p\n" + ZONE.format(0) + ZONE.format(1),
    "tecplot on one line": 'VARIABLES = x y "p" ZONE I=3000 J=3000\n0 1 2\n',
    "tecplot cells": "VARIABLES = x y p\nZONE N=10, E=900000000\n0 1 2\n",
    "vtk blocks": LEGACY + "DIMENSIONS 2000 2000 1\n" * 2,
    "vtk in lower case": LEGACY + " dimensions\t3000 3000 1\n",
    "su2 points": struct.pack("<5i", 535532, 6, 9 * 10**6, 0, 0),
    "su2 fields": struct.pack("<5i", 535532, 9 * 10**6, 1, 0, 0),
    "vtk pieces": formats.vtk_file("ImageData", '<Piece Extent="0 2000 0 2000 0 0"/>' * 2),
    "vtk cells": formats.vtu('<Piece NumberOfPoints="9" NumberOfCells="900000000"/>'),
    "rows": "x,y,p\n" + "\r" * 5_001_000,
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_solver_file_is_refused_without_being_loaded(tmp_path, monkeypatch, name):
    for whole in ("content", "text"):
        monkeypatch.delattr(SolverFile, whole)
    with pytest.raises(MsdError, match="beyond the limit"):
        imported(tmp_path, DECLARED[name])


def test_one_row_too_many_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("msd_core.support.limits.MAX_POINTS", 500)
    with pytest.raises(MsdError, match="501 points are beyond the limit"):
        imported(tmp_path, "x,y,p\n" + "1,2,3\n" * 501)


def test_arrays_are_summed_before_any_is_unpacked(tmp_path, monkeypatch):
    def swollen(file):
        for variable in file["Base/zone 0/Flow"].values():
            del variable[" data"]
            variable.create_dataset(" data", (10**4, 10**4), "f8", chunks=(10, 10))

    header = b64encode(struct.pack("<4I", 1, 9 * 10**8, 0, 0)).decode()
    arrays = f'<DataArray type="Float64" format="binary">{header}</DataArray>' * 3
    piece = f'<Piece NumberOfPoints="9"><PointData>{arrays}</PointData></Piece>'
    monkeypatch.delattr(vtk_arrays.DataArrays, "read")
    monkeypatch.setattr(cgns_tree.Node, "bulk", lambda _: pytest.fail("it was unpacked"))
    for content in (formats.vtu(piece), formats.cgns(change=swollen)):
        with pytest.raises(MsdError, match="beyond the limit of 2,000 MB"):
            imported(tmp_path, content)


@pytest.mark.parametrize("section", ["PointData", "Cells"])
def test_an_array_far_longer_than_its_piece_is_not_unpacked(tmp_path, monkeypatch, section):
    header = b64encode(struct.pack("<4I", 1, 10**9, 0, 0)).decode()
    array = f'<DataArray Name="a" type="Int64" format="binary">{header}</DataArray>'
    points = f'<Points><DataArray type="Float64">{"0 " * 27}</DataArray></Points>'
    piece = f'<Piece NumberOfPoints="9" NumberOfCells="4">{points}<{section}>{array}</{section}>'
    monkeypatch.delattr(vtk_arrays.DataArrays, "read")
    with pytest.raises(MsdError, match="damaged"):
        imported(tmp_path, formats.vtu(piece + "</Piece>"))


@pytest.mark.parametrize(
    ("cases", "points", "message"),
    [(10**9, 9, "10,000 cases"), (2, 10**9, "5,000,000"), (9000, 20_000, "a file of its size")],
)
def test_a_dataset_file(tmp_path, small_file, cases, points, message):
    with h5py.File(small_file) as real, h5netcdf.File(path := tmp_path / "d.nc", "w") as file:
        file.attrs.update({key: value for key, value in real.attrs.items() if key[0] != "_"})
        file.dimensions = {"case": cases, "point": points}
        file.create_variable("split", ["case"], h5py.string_dtype(), chunks=(2,))
        file.create_variable("cp", ["case", "point"], "f4", chunks=(2, 9))
    with pytest.raises(MsdError, match=f"beyond the limit.*{message}"):
        load_dataset(path)


def test_a_model_file(tmp_path, small):
    save_model(StandardModel().fit(small.train), path := tmp_path / "m.nc")
    with h5py.File(path, "r+") as file:
        name = max(file, key=lambda each: file[each].size)
        del file[name]
        file.create_dataset(name, (9 * 10**8,), "f8", chunks=(100,))
    with pytest.raises(MsdError, match="beyond the limit"):
        load_model(path)


def test_tables_outlines_and_arrays():
    with pytest.raises(MsdError, match="beyond the limit of 10,000"):
        parse_case_table(b"alpha,mach\n" + b"2,0.7\n" * 10_001 + b"never read", needs_files=False)
    with pytest.raises(MsdError, match="beyond the limit of 20,000"):
        parse_airfoil(b"0.5 0.1\n" * 30_000)
    with pytest.raises(MsdError, match="beyond the limit of 5,000,000"):
        Dataset.from_arrays([2], [0.7], points=np.broadcast_to(np.float32(0), (10**10, 2)))
