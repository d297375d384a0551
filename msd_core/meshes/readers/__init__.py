"""Solver files, recognised by their content. Each module here that has a FORMAT reads one."""

import pkgutil
from functools import cache
from importlib import import_module

from .files import Format, Listed, SolverFile
from .solution import Solution


def read_solution(listed: Listed) -> Solution:
    file = SolverFile(listed)
    with listed.source.blamed():
        return format_of(file).read(file)


def format_of(file: SolverFile) -> Format:
    return next(each for each in _formats() if each.recognises(file))


@cache
def _formats() -> list[Format]:
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    found = (module.FORMAT for module in modules if hasattr(module, "FORMAT"))
    return sorted(found, key=lambda each: each.turn)
