"""A front model in a Zarr store, whose cases are read only as predictions need them."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..numerics.error_model import ErrorModel
from ..stored.store import REFIT, Store, StoredRows
from ..stored.store_marks import attributes_of, kind_of_store
from ..stored.zarr_arrays import open_array, reading_store
from ..support.errors import MsdError
from ..support.files import PathLike
from ..support.rows import Layout, key_of
from ..support.workspace import Batch, copying
from ..tuning.cluster import connected, mapper_on
from .models.envelope import Blocks, Envelope
from .models.transport import Transport, split_layouts
from .schema import archive_of, parts_in
from .settings import FrontSettings

_PAIRS_TOGETHER = 16  # shifts that are copied into one array


@contextmanager
def open_store(path: PathLike, scheduler: str | None, settings: FrontSettings) -> Iterator[Store]:
    """Yield the workspace of a fit to this store, on a Dask cluster if there is a `scheduler`."""
    if not settings.is_plain:
        raise MsdError(
            "A store holds no code, so it cannot take your own kernel. Name one of ours."
        )
    store = Store(path)
    if scheduler is None:
        yield store
        return
    with connected(scheduler) as client, store.using(mapper_on(client)):
        yield store


def write_store(
    path: PathLike, settings: FrontSettings, parts: Transport, bars: ErrorModel | None
) -> None:
    """Make this model the store's. What a fit has put there already is not written again."""
    own = parts.cases.workspace
    store = own if isinstance(own, Store) and own.is_at(path) else Store(path)
    archive = archive_of(parts, bars)
    arrays = {name: each.values for name, each in archive.table.variables.items()}
    arrays |= {f"totals_{k}_integrals": each.integrals for k, each in enumerate(parts.keepers)}
    mollified, *sharp = split_layouts(parts.cases, parts.registration)
    rows = {"values": (parts.cases.values, mollified), "mollified": (parts.mollified, mollified)}
    for k, frames in enumerate(parts.registration.frames):
        rows[f"frames_{k}_counts"] = frames.counts, Layout(frames.counts.shape[1:], "int16")
        rows[f"sharp_{k}"] = parts.sharp[k], sharp[k]
    if envelope := parts.envelope:
        rows["extremes"] = envelope.extremes, Layout(envelope.extremes.shape[1:])
        arrays["slack"] = envelope.slack
    kept = {name: _in_store(store, name, *each) for name, each in rows.items()}
    named = {name: store.add_array(name, each) for name, each in arrays.items() if name not in rows}
    model = {
        "settings": asdict(settings),
        "constants": archive.constants,
        "arrays": named,
        "rows": {
            name: asdict(each.layout) | {"places": each.places} for name, each in kept.items()
        },
    }
    used = {name for each in kept.values() for name, _ in each.places} | set(named.values())
    store.commit({"model": model, "checksum": _checksum(model)}, used)


def _in_store(store: Store, name: str, rows: Any, layout: Layout) -> StoredRows:
    if store.holds(rows):
        return rows
    if not name.endswith("counts"):
        return store.fill(copying(rows, layout, name))[0]
    groups = np.array_split(np.arange(len(rows)), len(rows) // _PAIRS_TOGETHER + 1)
    batch = Batch(
        *(name, "Copying the frames", len(groups), lambda k: [rows[groups[k]]], [layout]),
        lambda k: tuple(key_of(rows, pair) for pair in groups[k]),
        sizes=list(map(len, groups)),
    )
    return store.fill(batch)[0]


def read_store(path: PathLike) -> tuple[FrontSettings, Transport, ErrorModel | None]:
    """Open the model in a store. Any later work on it, such as calibrating, goes elsewhere."""
    folder, attributes = Path(path).resolve(), attributes_of(path)
    if not folder.exists():
        raise MsdError(f"{path} does not exist. Check the path.")
    if (kind := kind_of_store(path)) != "model":
        what = "holds fields, and no model" if kind else "is no model of ours, or is damaged"
        raise MsdError(f"{path} {what}. Write one with `msd fit`.")
    if "model" not in attributes and "checksum" not in attributes:
        raise MsdError(f"{path} is unfinished: its fit was stopped. Run the same fit to resume it.")
    with reading_store(str(path), REFIT):
        model, present = attributes["model"], {each.name for each in folder.iterdir()}
        names = [name for each in model["rows"].values() for name, _ in each["places"]]
        if (
            _checksum(model) != attributes["checksum"]
            or {*names, *model["arrays"].values()} - present
        ):
            raise ValueError("the index does not fit the store")
        stored = model["constants"] | {
            name: np.asarray(open_array(folder / own)[...]) for name, own in model["arrays"].items()
        }
        stored |= {name: _rows(folder, **each) for name, each in model["rows"].items()}
        settings = FrontSettings(**model["settings"])
        return settings, *parts_in(stored, settings, _with_parts)


def _rows(folder: Path, shape: Any, dtype: str, lattice: Any, places: Any) -> StoredRows:
    if dtype not in ("float32", "int16"):
        raise ValueError(dtype)
    return StoredRows(folder, Layout(tuple(shape), dtype, tuple(lattice)), list(map(tuple, places)))


def _with_parts(stored: Any, known: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments of `transport_of`, with what a store holds beyond a model file."""
    cases, registration = replace(known["cases"], workspace=Store()), known["registration"]
    parts = [stored["mollified"], *(stored[f"sharp_{k}"] for k in range(len(registration.frames)))]
    # Compiled loops check no bounds.
    found = [(len(each), each.layout) for each in (cases.values, *parts)]
    if found != [
        (len(cases.space), e) for e in (cases.layout, *split_layouts(cases, registration))
    ]:
        raise ValueError("the parts do not fit the cases")
    totals = (
        replace(each, integrals=stored[f"totals_{k}_integrals"])
        for k, each in enumerate(known["totals"])
    )
    known = known | {"cases": cases, "parts": parts, "totals": tuple(totals)}
    if known["has_envelope"]:
        blocks = Blocks(cases.places.tracking)
        known["envelope"] = Envelope(blocks, stored["extremes"], stored["slack"])
    return known


def _checksum(model: dict[str, Any]) -> str:
    return f"{zlib.crc32(json.dumps(model, sort_keys=True).encode()):08x}"
