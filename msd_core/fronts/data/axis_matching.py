"""Matching arrays without named dimensions to the axes of a field, by their lengths."""

from collections.abc import Sequence

from ...support.errors import MsdError
from ...support.notes import assumed
from ...support.remedies import Option, Remedy

Shapes = dict[str, tuple[int, ...]]


def matched_axes(
    shapes: Shapes,
    fields: Sequence[str],
    coordinates: Sequence[str],
    parameters: Sequence[str],
    dimensions: Sequence[str] = (),
) -> tuple[dict[str, list[str]], str]:
    """Return each array's dimension names, and a warning if the match was ambiguous (else "").

    Coordinates are matched to a field's axes from the last, and parameters from the first.
    `dimensions` may name the vector along each axis. Any other name there marks an axis of cases,
    and "" leaves the axis to be matched by length.
    """
    whole = shapes[fields[0]]
    if dimensions and len(dimensions) != len(whole):
        raise MsdError(
            f"{fields[0]} has {len(whole)} axes, of lengths {whole}, and {len(dimensions)} "
            "dimensions are named. Name one for each axis."
        )
    vectors = [name for name in dimensions if name in (*coordinates, *parameters)]
    if twice := next((name for name in vectors if vectors.count(name) > 1), ""):
        raise MsdError(f"{twice} is chosen for two axes. A vector lies along one.")
    assigned = {
        name: [k] for k, name in enumerate(dimensions) if name in (*coordinates, *parameters)
    }
    for name, (axis,) in assigned.items():
        if shapes[name] != (whole[axis],):
            raise MsdError(
                f"{name} of shape {shapes[name]} does not fit axis {axis + 1} of {fields[0]}, of "
                f"shape {whole}. Check the order of the dimensions."
            )
    case_axes = {k for k, name in enumerate(dimensions) if name and name not in coordinates}
    is_ambiguous = False
    for name in [name for name in (*coordinates, *parameters) if name not in assigned]:
        shape, is_coordinate = shapes[name], name in coordinates
        group = coordinates if is_coordinate else parameters
        starts = (k for k in range(len(whole)) if whole[k : k + len(shape)] == shape)
        fits = [list(range(k, k + len(shape))) for k in starts]
        if is_coordinate:
            fits = [each for each in reversed(fits) if not case_axes & set(each)]
        free = [each for each in fits if not any({*each} & {*other} for other in assigned.values())]
        shared = [each for each in fits if any(assigned.get(other) == each for other in group)]
        if not (free or shared):
            raise MsdError(
                f"{name} of shape {shape} fits no axis of {fields[0]}, of shape {whole}. "
                "Check its role."
            )
        assigned[name], is_ambiguous = (free or shared)[0], is_ambiguous or len(free) > 1
    doubt = _ambiguity_warning(assigned, fields[0], len(whole)) if is_ambiguous else ""
    cases = [assigned[name] for name in parameters if shapes[name] == shapes.get("split")]
    assigned |= {name: list(range(len(whole))) for name in fields}
    assigned |= {"split": cases[0]} if cases else {}
    return {name: [f"axis_{k}" for k in each] for name, each in assigned.items()}, doubt


def _ambiguity_warning(assigned: dict[str, list[int]], field: str, count: int) -> str:
    """Return the warning that says how a field's equally long axes were assigned."""
    along = (
        " and ".join(n for n in assigned if k in assigned[n]) or "unnamed" for k in range(count)
    )
    return assumed(
        f"Some axes of {field} are equally long, and were taken as ({', '.join(along)}).",
        Remedy("To say what lies along each", Option.DIMENSIONS),
    )
