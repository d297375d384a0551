"""Size limits. Larger data is refused before any memory is allocated for it."""

from .errors import MsdError

MAX_CASES = 10_000
MAX_GRID_VALUES = 500_000_000  # cases × nodes
MAX_POINTS = 5_000_000  # in one case
MAX_CELLS = 4 * MAX_POINTS
MAX_POINT_VALUES = 200_000_000  # cases × points
MAX_FILE_BYTES = 2_000_000_000  # for one solver file, compressed or decompressed
MAX_TABLE_BYTES = 10_000_000  # for a case table, an outline or a measurement
# Limits for fields with moving fronts. The number of values is cases × nodes × fields.
MAX_FIELD_CASES, MAX_FIELD_NODES, MAX_FIELD_VALUES = 5000, 2_500_000, 250_000_000
MAX_FIELD_PARAMETERS = 6
# Those for fields that stay in a store. One case must still fit into memory.
MAX_STORED_CASES, MAX_STORED_CASE_VALUES = 10_000, 40_000_000
_TO_STORE = (
    "keep them on disk: give `msd import` and `msd fit` an --out that ends in .zarr, or give "
    "FrontModel.fit a store"
)


def check_fields(cases: int, nodes: int, fields: int, is_stored: bool = False) -> None:
    """Raise if a set of fields has too many cases, nodes or values, for memory or for a store."""
    coarsen = "Coarsen the grid, or select a region"
    in_store = (
        (cases, MAX_STORED_CASES, "cases", "Select fewer"),
        (nodes, MAX_STORED_CASE_VALUES, "nodes", coarsen),
        (nodes * fields, MAX_STORED_CASE_VALUES, "values in a case", f"{coarsen} or fewer fields"),
    )
    in_memory = (
        (cases, MAX_FIELD_CASES, "cases", f"Select fewer, or {_TO_STORE}"),
        (nodes, MAX_FIELD_NODES, "nodes", f"Coarsen the grid, or {_TO_STORE}"),
        (cases * nodes * fields, MAX_FIELD_VALUES, "values", f"Select fewer, or {_TO_STORE}"),
    )
    for size, limit, what, remedy in (*in_store, *(() if is_stored else in_memory)):
        if size > limit:
            raise MsdError(f"{size:,} {what} are beyond the limit of {limit:,}. {remedy}.")


def check_moving_shapes(cases: int, nodes: int) -> None:
    """Raise if a mesh or a solid that differs between the cases is too large to hold for all."""
    if nodes > MAX_FIELD_NODES or cases * nodes > MAX_FIELD_VALUES:
        raise MsdError(
            f"The mesh or the solid differs between the cases, and so is held in memory, also with "
            f"a store. {cases:,} cases of {nodes:,} nodes are beyond the limits for that "
            f"({MAX_FIELD_NODES:,} nodes, {MAX_FIELD_VALUES:,} in all). Select fewer, or "
            "interpolate them onto the same points."
        )


def check_points(points: int, cases: int = 1) -> None:
    """Raise if there are too many points per case, too many cases, or too many points in all."""
    if points > MAX_POINTS:
        raise MsdError(
            f"{points:,} points are beyond the limit of {MAX_POINTS:,} for a case. "
            "Export the region around the airfoil, or a coarser mesh."
        )
    if cases > MAX_CASES or cases * points > MAX_POINT_VALUES:
        raise MsdError(
            f"{cases:,} cases of {points:,} points are beyond the limits ({MAX_CASES:,} cases, "
            f"{MAX_POINT_VALUES:,} points in all). Use fewer cases or a coarser mesh."
        )


def check_cell_count(cells: int) -> None:
    if cells > MAX_CELLS:
        raise MsdError(
            f"{cells:,} cells are beyond the limit of {MAX_CELLS:,} for a case. "
            "Export the region around the airfoil, or a coarser mesh."
        )


def check_size(cases: int, nx: int, ny: int) -> None:
    """Raise if there are too many cases, or too many values on a grid of nx × ny."""
    if cases > MAX_CASES:
        raise MsdError(f"{cases:,} cases are more than the limit of {MAX_CASES:,}. Use fewer.")
    if cases * nx * ny > MAX_GRID_VALUES:
        raise MsdError(
            f"{cases:,} cases on a {nx} × {ny} grid are more than the limit of "
            f"{MAX_GRID_VALUES:,} values. Use fewer cases or a coarser grid."
        )


def check_bytes(size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Raise if `size` exceeds `limit`. The caller puts the file's name before the message."""
    if size > limit:
        raise MsdError(
            f"its {size / 1e6:,.0f} MB are beyond the limit of {limit / 1e6:,.0f} MB. "
            "Check that it is the right file, or export less."
        )
