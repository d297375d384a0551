"""The part of `msd import` for flows with no airfoil: a new set, or more cases for one."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..fronts.data.cases import Cases, as_dataset
from ..fronts.data.reading import cases_of
from ..fronts.data.wing_setting import wing_assumptions
from ..fronts.files.field_file import Choices, chosen_fields, fields_bytes, with_attributes
from ..fronts.importing.appending import along_case, cases_to_add, joined
from ..fronts.importing.request import Request
from ..fronts.importing.solver_files import Files, read_listed
from ..stored.store_marks import check_store_writable, is_store, kind_of_store
from ..support.cache import Cache
from ..support.errors import MsdError
from ..support.files import write_atomically
from ..support.input_file import errors_named_after
from ..support.notes import notes_from_attributes
from ..support.workspace import Workspace
from .terminal import for_command


def import_set(options: argparse.Namespace, files: Files, mapping: dict[str, str]) -> None:
    with _workspace_beside(options.out) as workspace:
        choices = mapping, options.grid, options.seed, options.solid
        data = read_listed(files, Request(options.fields, options.parameters, *choices, workspace))
        data = with_attributes(data, options.period or (), options.units or (), options.up or "")
        cases = cases_of(data, cache=Cache(0), workspace=workspace)
        if workspace.is_on_disk:
            from ..fronts.files.field_store import write_field_store

            write_field_store(data, options.out)
        else:
            write_atomically(options.out, fields_bytes(data))
        _tell(notes_from_attributes(data.attrs), cases, f"Wrote {options.out}.")


def append_to_set(table: str, path: str) -> None:
    if is_store(path) and kind_of_store(path) != "fields":
        raise MsdError(
            f"{path} was not written by `msd import`, or is damaged. Add cases to a store of your "
            "own with xarray's to_zarr and its append_dim."
        )
    with _workspace_beside(path) as workspace:
        data = as_dataset(chosen_fields(path, Choices()))
        with errors_named_after(path):
            cases = cases_of(data, cache=Cache(0), workspace=workspace)
            data = along_case(data, cases)
        new = cases_to_add(data, cases, table, workspace)
        whole, all_cases = joined(data, new, cases)
        if workspace.is_on_disk:
            from ..fronts.files.field_store import append_to_field_store

            append_to_field_store(whole.isel(case=slice(data.sizes["case"], None)), path)
        else:
            write_atomically(path, fields_bytes(whole))
        old = notes_from_attributes(data.attrs)
        notes = [each for each in notes_from_attributes(new.attrs) if each not in old]
        _tell(notes, all_cases, f"Added {new.sizes['case']} to {path}.")


def _tell(notes: Any, cases: Cases, what: str) -> None:
    all_notes = dict.fromkeys((*notes, *cases.remarks, *wing_assumptions(cases)))
    print(*map(for_command, all_notes), f"{what} {cases.summary()}", sep="\n")


@contextmanager
def _workspace_beside(path: str) -> Iterator[Workspace]:
    """Yield where the cases wait until all are read: in memory, or for a store on its own disk."""
    if not is_store(path):
        yield Workspace()
        return
    from ..stored.store import Store  # which needs the zarr extra

    check_store_writable(path, "fields")
    with TemporaryDirectory(".part", ".", Path(path).resolve().parent) as folder:
        yield Store(folder)
