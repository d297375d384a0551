"""Exodus and XDMF files as their usual writers make them."""

import h5netcdf.legacyapi
import numpy as np
import pytest
from scipy.io import netcdf_file

import msd_core as msd
from tests.core.fronts.test_importing import NODES, QUADS, TIMES, X, front, misfit
from tests.solver_files import write


def write_exodus(path, fields, nodes=NODES, quads=QUADS, times=TIMES, is_netcdf_4=False):
    arrays = {
        "time_whole": ("time_step", np.array(times)),
        "eb_status": ("num_el_blk", np.int32([1])),
        "eb_prop1": ("num_el_blk", np.int32([1])),
        "coordx": ("num_nodes", nodes[:, 0]),
        "coordy": ("num_nodes", nodes[:, 1]),
        "connect1": ("num_el_in_blk1 num_nod_per_el1", np.int32(quads + 1)),
        "name_nod_var": ("num_nod_var len_name", np.array([*fields], "S33")[:, None].view("S1")),
    }
    for k, values in enumerate(fields.values(), 1):
        arrays[f"vals_nod_var{k}"] = "time_step num_nodes", np.array(values)
    sizes = {}
    for along, values in arrays.values():
        sizes |= dict(zip(along.split(), values.shape, strict=True))
    sizes |= {"time_step": None, "len_string": 33, "num_dim": 2, "num_elem": len(quads)}
    text, opened = (np.bytes_, h5netcdf.legacyapi.Dataset) if is_netcdf_4 else (str, netcdf_file)
    with opened(str(path), "w") as file:
        file.api_version = file.version = np.float32(8.03)
        file.floating_point_word_size, file.file_size = np.int32(8), np.int32(1)
        file.title = text("run")
        for name, size in sizes.items():
            file.createDimension(name, size)
        if is_netcdf_4:
            file.resize_dimension("time_step", len(times))
        for name, (along, values) in arrays.items():
            file.createVariable(name, values.dtype, tuple(along.split()))[:] = values
        ids = file.variables["eb_prop1"]
        ids.attrs.update(name=text("ID")) if is_netcdf_4 else setattr(ids, "name", "ID")
        file.variables["connect1"].elem_type = text("QUAD4")
    return path


@pytest.mark.parametrize(
    ("vector", "is_netcdf_4", "moves"),
    [("discharge", False, False), ("distance", True, False), ("disp", False, True)],
)
def test_only_a_displacement_moves_an_exodus_mesh(tmp_path, vector, is_netcdf_4, moves):
    fields = {"p": [front(X, t) for t in TIMES], f"{vector}_x": [0 * X for _ in TIMES]}
    fields[f"{vector}_y"] = [t * NODES[:, 1] for t in TIMES]
    data = msd.import_fields(write_exodus(tmp_path / "a.e", fields, is_netcdf_4=is_netcdf_4), "p")
    assert misfit(data) < 1e-5 and ("beyond the first case's mesh" in data.notes) == moves


def test_each_function_of_an_xdmf_file_may_have_its_own_series(tmp_path):
    def item(values):
        kind = "Int" if values.dtype.kind == "i" else "Float"
        about = f'Dimensions="{" ".join(map(str, values.shape))}" NumberType="{kind}" Format="XML"'
        return f"<DataItem {about}>{' '.join(map(str, values.ravel()))}</DataItem>"

    mesh = f'<Topology TopologyType="Quadrilateral" NumberOfElements="{len(QUADS)}">{item(QUADS)}'
    mesh += f'</Topology><Geometry GeometryType="XY">{item(NODES)}</Geometry>'
    body = ""
    for name in "pqr":
        grids = "".join(
            f'<Grid GridType="Uniform">{mesh}<Time Value="{time}"/><Attribute Name="{name}" '
            f'Center="Node">{item(front(X, time))}</Attribute></Grid>'
            for time in TIMES
        )
        body += (
            f'<Grid Name="{name}" GridType="Collection" CollectionType="Temporal">{grids}</Grid>'
        )
    path = write(tmp_path / "a.xdmf", f'<Xdmf Version="3.0"><Domain>{body}</Domain></Xdmf>')
    data = msd.import_fields(path, ["q", "r"])
    assert max(misfit(data, "q"), misfit(data, "r")) < 1e-5 and "columns p." in data.notes
