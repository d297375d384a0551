"""Matching arrays without named dimensions to the axes of a field, by their lengths."""

from collections.abc import Sequence

from ...support.errors import MsdError

Shapes = dict[str, tuple[int, ...]]


def matched_axes(
    shapes: Shapes,
    fields: Sequence[str],
    coordinates: Sequence[str],
    parameters: Sequence[str],
    dimensions: Sequence[str] = (),
) -> tuple[dict[str, list[str]], str]:
    """Name each array's dimensions, and say which choices the lengths left open, if any.

    Coordinates take a field's axes from the last, and parameters from the first. `dimensions` may
    name the vector along each axis; any other name marks an axis of cases, and "" leaves it open.
    """
    whole = shapes[fields[0]]
    if dimensions and len(dimensions) != len(whole):
        raise MsdError(
            f"{fields[0]} has {len(whole)} axes, of lengths {whole}, and {len(dimensions)} "
            "dimensions are named. Name one for each axis."
        )
    taken = {name: [k] for k, name in enumerate(dimensions) if name in (*coordinates, *parameters)}
    for name, (axis,) in taken.items():
        if shapes[name] != (whole[axis],):
            raise MsdError(
                f"{name} of shape {shapes[name]} does not fit axis {axis + 1} of {fields[0]}, of "
                f"shape {whole}. Check the order of the dimensions."
            )
    of_cases = {k for k, name in enumerate(dimensions) if name and name not in coordinates}
    is_open = False
    for name in [name for name in (*coordinates, *parameters) if name not in taken]:
        shape, is_coordinate = shapes[name], name in coordinates
        group = coordinates if is_coordinate else parameters
        starts = (k for k in range(len(whole)) if whole[k : k + len(shape)] == shape)
        fits = [list(range(k, k + len(shape))) for k in starts]
        if is_coordinate:
            fits = [each for each in reversed(fits) if not of_cases & set(each)]
        free = [each for each in fits if not any({*each} & {*other} for other in taken.values())]
        shared = [each for each in fits if any(taken.get(other) == each for other in group)]
        if not (free or shared):
            raise MsdError(
                f"{name} of shape {shape} fits no axis of {fields[0]}, of shape {whole}. "
                "Check its role."
            )
        taken[name], is_open = (free or shared)[0], is_open or len(free) > 1
    doubt = _doubt(taken, fields[0], len(whole)) if is_open else ""
    cases = [taken[name] for name in parameters if shapes[name] == shapes.get("split")]
    taken |= {name: list(range(len(whole))) for name in fields}
    taken |= {"split": cases[0]} if cases else {}
    return {name: [f"axis_{k}" for k in each] for name, each in taken.items()}, doubt


def _doubt(taken: dict[str, list[int]], field: str, count: int) -> str:
    along = (" and ".join(n for n in taken if k in taken[n]) or "unnamed" for k in range(count))
    return (
        f"Some axes of {field} are equally long, and were taken as ({', '.join(along)}). Say what "
        "lies along each with dimensions=[…]."
    )
