"""Readers of solver files. A format is known by its content, not by its name."""

from functools import partial

from ...support.notes import left_out
from . import cgns, delimited, plot3d, su2_binary, tecplot, through_vtk, unread, vtk_legacy, vtk_xml
from .files import CaseFiles, Format, SolverFile
from .solution import Solution, TimeStep, last_of

# In the order in which they are tried.
_FORMATS = (
    # Those with a signature
    cgns.FORMAT,
    su2_binary.FORMAT,
    vtk_legacy.FORMAT,
    vtk_xml.FORMAT,
    unread.FORMAT,  # refuses what we recognise and do not read
    # Those that must be guessed
    plot3d.FORMAT,
    tecplot.FORMAT,
    delimited.FORMAT,
)


def read_solution(listed: CaseFiles) -> Solution:
    """Read a solver file. If it holds several time steps, return the last."""
    if name := through_vtk.kind_of(listed.source):
        with listed.source.named_in_errors():
            steps = through_vtk.steps_of(listed, name, with_points=True)
            note = left_out(f"The case holds {len(steps)} times; the last was read")
            return (last_of(steps, note) if len(steps) > 1 else steps[0]).read()
    file = SolverFile(listed)
    with listed.source.named_in_errors():
        return format_of(file).read(file)


def read_steps(listed: CaseFiles) -> list[TimeStep]:
    """Return every time step, in order. Errors name the file, also when a step is read later."""
    if name := through_vtk.kind_of(listed.source):
        with listed.source.named_in_errors():
            steps = through_vtk.steps_of(listed, name)
    else:
        file = SolverFile(listed)
        with listed.source.named_in_errors():
            kind = format_of(file)
            steps = kind.steps(file) if kind.steps else [TimeStep(None, partial(kind.read, file))]

    def read(step: TimeStep) -> Solution:
        with listed.source.named_in_errors():
            return step.read()

    return [each._replace(read=partial(read, each)) for each in steps]


def format_of(file: SolverFile) -> Format:
    """Return the first format that recognises the file. Delimited text accepts any file."""
    return next(each for each in _FORMATS if each.recognises(file))
