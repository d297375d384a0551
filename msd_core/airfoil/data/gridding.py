"""Transferring a dataset to the Cartesian grid."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from ...meshes.cloud import Cloud, around_window, thinned
from ...meshes.grid import Grid
from ...meshes.sibson import Neighbours, natural_neighbour
from ...meshes.transfer import Transfer
from ...numerics.scales import chosen_scales
from ...support.arrays import Array, read_only
from ...support.cache import MEGABYTE, Cache
from ...support.disk_cache import fingerprint, on_disk
from ...support.errors import MsdError
from ...support.limits import check_size
from ...support.threads import map_threads
from ..body.domain import Domain
from ..body.slide import Slide, mean_outline
from ..case import FLOW_VARIABLES, Case
from ..parameters import is_reserved
from ..settings import SOUND_SPEED
from .dataset import Dataset
from .quantity import Quantity
from .snapshot import Flow, SlidSnapshot, Snapshot, checked_field
from .snapshots import Snapshots

Field = Callable[[Flow], Array]


def to_grid(
    dataset: Dataset,
    grid: Grid | None = None,
    *,
    field: Field | str | None = None,
    sound_speed: float = SOUND_SPEED,
    lean: bool = False,
) -> Snapshots:
    """Transfer every case to a Cartesian grid, by natural-neighbour interpolation.

    A parameter that spans decades gets a logarithmic scale if that predicts left-out cases better.

    Parameters
    ----------
    dataset : Dataset
        The cases.
    grid : Grid, optional
        The grid to interpolate to. The default is the paper's.
    field : str or callable, optional
        What to model in place of the paper's p = Cp · ½ (sound_speed · M∞)²: "cp", "u", "v",
        "local_mach", or a function from a `Flow` to an array (y, x). Only a pressure has loads.
    sound_speed : float
        The speed of sound, in m/s.
    lean : bool
        Interpolate p on each use rather than keep it, which trades time for memory.

    Returns
    -------
    Snapshots

    Raises
    ------
    MsdError
        If the size is beyond the limits, or `field` gives no finite array of the grid's shape.

    Examples
    --------
    >>> import msd_core as msd
    >>> snapshots = msd.to_grid(msd.load_dataset(), msd.Grid(100, 100))
    >>> len(snapshots.train), len(snapshots.test)
    (341, 100)
    """
    return gridded(dataset, grid or Grid(), field, sound_speed, lean, Cache(0))


def gridded(
    dataset: Dataset,
    grid: Grid,
    field: Field | str | None,
    sound_speed: float,
    lean: bool,
    cache: Cache,
) -> Snapshots:
    """Transfer every case to the grid as `to_grid` does, using the given cache.

    The cache may be shared with other datasets. Its budget grows to suit the largest.
    """
    check_size(len(dataset.cases), grid.nx, grid.ny)
    if not 0 < sound_speed < np.inf:
        raise MsdError(f"sound_speed must be positive, not {sound_speed}.")
    # Leave room for the scores and for the ensembles of one or two models. Each of these is about
    # as large as the fields.
    fixed, per_node = (64, 9) if lean else (192, 14)
    cache.grow_to(fixed * MEGABYTE + per_node * len(dataset.cases) * grid.size)
    derive = None if field is None else _function_of(field)
    quantity = Quantity(sound_speed=0.0 if derive else float(sound_speed))
    transfer = partial(_snapshots, field=derive, quantity=quantity, lean=lean, cache=cache)
    key = fingerprint(dataset.fingerprint, grid, quantity.sound_speed)
    if dataset.has_shapes:
        items = _slid_snapshots(dataset, grid, partial(transfer, key=f"{key} base"))
    else:
        domain = Domain(grid, np.asarray(dataset.outline_of(dataset.cases[0]), dtype=float))
        items = transfer(dataset, domain, key=key)
    if derive:
        quantity = Quantity(_name_of(derive, items[0].base.flow(), dataset.space.names))
        items = [each.of_quantity(quantity) for each in items]
        key = fingerprint(key, quantity, *(item.base.values for item in items))
    cases = Snapshots(
        items=tuple(items),
        space=dataset.space,
        domain=items[0].base.domain,
        quantity=quantity,
        key=key,
        cache=cache,
    )
    space = chosen_scales(cases.space, ~cases.is_test, cases.train.sample)
    return replace(cases, space=space)


def _function_of(field: Field | str) -> Field:
    if callable(field):
        return field
    if not (isinstance(field, str) and field in FLOW_VARIABLES):
        raise MsdError(
            f"There is no field {str(field)[:40]!r}. Choose {', '.join(FLOW_VARIABLES)}, or give a "
            "function of a Flow."
        )
    return attrgetter(field)


def _name_of(field: Field, flow: Flow, parameters: tuple[str, ...]) -> str:
    """Return a name for the field that a function computes.

    It is "cp" if the values are Cp. Otherwise it is the function's own name if that is not
    reserved, then the name of the flow variable that it returns, and lastly "field".
    """
    values, own = field(flow), getattr(field, "__name__", "")
    if np.array_equal(values, flow.cp):
        return "cp"
    if own.isidentifier() and not (is_reserved(own) or own in parameters or "cp" in own.split("_")):
        return own
    return next((name for name in FLOW_VARIABLES if values is getattr(flow, name)), "field")


def _snapshots(
    dataset: Dataset,
    domain: Domain,
    field: Field | None,
    quantity: Quantity,
    lean: bool,
    cache: Cache,
    key: str,
) -> list[Snapshot]:
    """Grid cases that share one airfoil, computing the interpolation weights once per mesh."""
    meshes = {id(case.points): case.points for case in dataset.cases}
    # Solid nodes take the weights of their nearest exterior node, which is the paper's fill.
    targets = domain.grid.nodes()[domain.fill(np.arange(domain.grid.size))]

    def weights_for(points: Array) -> tuple[str, Transfer]:
        name = fingerprint(points, domain.grid, domain.airfoil)
        compute = partial(natural_neighbour, points, targets)
        return name, compute() if dataset.private else on_disk(Transfer, (name,), compute)

    mesh_weights = map_threads(
        weights_for, list(meshes.values()), "Computing interpolation weights"
    )
    transfers = dict(zip(meshes, mesh_weights, strict=True))

    def snapshot(index: int) -> Snapshot:
        case = dataset.cases[index]
        mesh, transfer = transfers[id(case.points)]
        uncached = Snapshot(
            case=case,
            domain=domain,
            quantity=quantity,
            transfer=transfer,
            cache=cache,
            key=f"{key} {index}",
            mesh_key=mesh,
            stored=None,
        )
        if field:
            values = checked_field(field(uncached.flow()), domain.grid, "field").astype(np.float32)
            return replace(uncached, stored=read_only(values))
        return uncached if lean else replace(uncached, stored=read_only(uncached.values))

    return map_threads(snapshot, range(len(dataset.cases)), "Transferring cases to the grid")


def _slid_snapshots(
    dataset: Dataset,
    grid: Grid,
    transfer: Callable[[Dataset, Domain], list[Snapshot]],
) -> list[Snapshot]:
    """Grid cases whose airfoils differ, by sliding each onto the mean airfoil.

    All are first interpolated to one shared mesh, so they need only one set of weights.
    """
    domains = [Domain(grid, np.asarray(dataset.outline_of(each), float)) for each in dataset.cases]
    training = [k for k, case in enumerate(dataset.cases) if not case.is_test]
    base = Domain(grid, mean_outline([domains[k].outline for k in training]))
    finest = max(training, key=lambda k: len(dataset.cases[k].points))
    points = dataset.cases[finest].points
    cloud = Cloud(Slide(domains[finest], base).to_base(points[thinned(points, grid)]))

    def on_shared_mesh(index: int) -> Case:
        case = dataset.cases[index]
        near = around_window(case.points, grid)
        weights = Neighbours(Slide(domains[index], base).to_base(case.points[near]))
        columns = np.column_stack([getattr(case, name)[near] for name in FLOW_VARIABLES])
        flow = dict(
            zip(
                FLOW_VARIABLES,
                weights.linear(cloud.points).apply_four(columns).astype("f4"),
                strict=True,
            )
        )
        return replace(case, points=cloud.points, airfoil=None, **flow)

    moved = map_threads(
        on_shared_mesh, range(len(domains)), "Sliding the cases onto the mean airfoil"
    )
    slid = transfer(replace(dataset, cases=tuple(moved), airfoil=base.airfoil), base)
    return [
        SlidSnapshot(
            case=case,
            domain=domain,
            quantity=each.quantity,
            transfer=each.transfer,
            cache=each.cache,
            key=f"{each.key} own",
            mesh_key=f"{each.key} mesh",
            stored=None,
            slid=each,
            cloud=cloud,
        )
        for case, domain, each in zip(dataset.cases, domains, slid, strict=True)
    ]
