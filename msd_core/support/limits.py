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


def check_fields(cases: int, nodes: int, fields: int) -> None:
    """Raise if a set of fields has too many cases, nodes or values."""
    for size, limit, what, remedy in (
        (cases, MAX_FIELD_CASES, "cases", "Select fewer"),
        (nodes, MAX_FIELD_NODES, "nodes", "Coarsen the grid, or select a region"),
        (cases * nodes * fields, MAX_FIELD_VALUES, "values", "Select fewer cases, nodes or fields"),
    ):
        if size > limit:
            raise MsdError(f"{size:,} {what} are beyond the limit of {limit:,}. {remedy}.")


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
