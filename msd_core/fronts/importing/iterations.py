"""Times that only count a steady solver's iterations: within one file, or from file to file."""

from collections.abc import Sequence
from dataclasses import replace

from ...meshes.case_table import Line
from ...meshes.readers.solution import TimeStep, last_of
from ...meshes.text import is_time
from ...support.notes import Note, assumed, doubtful, left_out
from ...support.remedies import Option, Remedy


def without_early_iterations(
    steps: list[TimeStep], line: Line, parameters: Sequence[str]
) -> tuple[list[TimeStep], list[Note]]:
    """Return only the last step, with no time, if the steps are a steady solver's iterations.

    All are kept if the user asks for the time, or if nothing else could tell the cases apart.
    """
    if len(steps) < 2 or not steps[0].is_iteration or any(map(is_time, parameters)):
        return steps, []
    if not line.numbers:
        return steps, [assumed("The times count the iterations of a steady solver")]
    remedy = Remedy("To use every one", Option.PARAMETER_COLUMNS, (*line.numbers, "time"))
    note = assumed("The times count the iterations of a steady solver; the last was read", remedy)
    return [last_of(steps, note)._replace(time=None)], []


def without_final_counts(
    table: list[Line], lines: list[Line], parameters: Sequence[str], notes: list[Note]
) -> list[Line]:
    """Return the rows, without the files' own times if those only seem to count iterations.

    This applies to files of one step each, as a steady solver writes them. Their times are dropped
    if the table tells the cases apart and the user named parameters other than time.
    """
    listed = {name for line in table for name in line.numbers}
    time_names = {name for line in lines for name in line.numbers} - listed
    if not (listed and time_names) or len({line.line for line in lines}) < len(lines):
        return lines
    (time_name,), conditions = time_names, {tuple(line.numbers.items()) for line in table}
    may_be_iterations = (
        len(conditions) == len(table) and len({line.numbers.get(time_name) for line in lines}) > 1
    )
    if may_be_iterations and parameters and time_name not in parameters:
        remedy = Remedy("To use them", Option.PARAMETER_COLUMNS, (*parameters, time_name))
        notes.append(left_out("The files' own times were not used.", remedy))
        return [replace(line, numbers={k: line.numbers[k] for k in listed}) for line in lines]
    if may_be_iterations and not parameters:
        others = tuple(sorted(listed))
        remedy = Remedy("If they only count iterations", Option.PARAMETER_COLUMNS, others)
        notes.append(doubtful("The files' own times became the parameter time.", remedy))
    return lines
