"""Readers of solver files. Each module that defines a FORMAT reads one, known by its content."""

import pkgutil
from dataclasses import replace
from functools import cache, partial
from importlib import import_module

from . import through_vtk
from .files import CaseFiles, Format, SolverFile
from .solution import Solution, TimeStep


def read_solution(listed: CaseFiles) -> Solution:
    """Read a solver file. If it holds several time steps, return the last."""
    if name := through_vtk.kind_of(listed.source):
        with listed.source.named_in_errors():
            steps = through_vtk.steps_of(listed, name, with_points=True)
            found, note = steps[-1].read(), f"The case holds {len(steps)} times; the last was read"
        return _with_note(found, note) if len(steps) > 1 else found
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

    return [TimeStep(each.time, partial(read, each)) for each in steps]


def _with_note(solution: Solution, note: str) -> Solution:
    other = solution.other and _with_note(solution.other, note)
    return replace(solution, notes=(*solution.notes, note), other=other)


def format_of(file: SolverFile) -> Format:
    """Return the first format that recognises the file. Delimited text accepts any file."""
    return next(each for each in _formats() if each.recognises(file))


@cache
def _formats() -> list[Format]:
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    found = (module.FORMAT for module in modules if hasattr(module, "FORMAT"))
    return sorted(found, key=lambda each: each.order)
