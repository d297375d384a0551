"""The cases of one database, and their airfoil."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.parameters import Parameter, Space, range_text
from ...support.arrays import Array, read_only
from ...support.disk_cache import fingerprint
from ...support.errors import MsdError
from ...support.remedies import Option, Remedy
from ..body.outline import encloses_area, same_shape
from ..body.slide import mean_outline
from ..case import FLOW_VARIABLES, Case
from ..parameters import FLIGHT, check_names

_SAME_AIRFOIL_TOLERANCE = 1e-4  # in chords; closer outlines count as one, whatever the parameters


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """The CFD cases of one database, and their airfoil.

    Parameters
    ----------
    cases : sequence of Case
        At least one must be for training, and all need the same parameters.
    airfoil : ndarray, shape (vertex, 2)
        The closed outline, in chords, of the cases that have none of their own.
    name : str
        What the dashboard and reports call it.
    notes : tuple of str
        What the reader inferred or dropped.

    Raises
    ------
    MsdError
        If a case appears twice, or shapes differ with no parameter to explain it.

    See Also
    --------
    load_dataset, import_cases, Dataset.from_arrays

    Examples
    --------
    >>> import msd_core as msd
    >>> whole = msd.load_dataset()
    >>> slow = msd.Dataset([case for case in whole.cases if case.mach < 0.7], whole.airfoil)
    >>> len(slow.cases)
    111
    """

    cases: tuple[Case, ...]
    airfoil: Array
    name: str = "dataset"
    notes: tuple[str, ...] = ()  # what the reader inferred or dropped
    private: bool = False  # if true, nothing derived from it goes to the cache on disk
    descriptions: tuple[Parameter, ...] = ()  # long names and units, where they are known

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", tuple(self.cases))
        if all(case.is_test for case in self.cases):
            raise MsdError("There is no training case. Mark at least one case as 'train'.")
        seen = set()
        for case in self.cases:
            if case.parameters.keys() != self.cases[0].parameters.keys():
                raise MsdError(
                    f"The case {case.label} has other parameters than the first. Give all cases "
                    "the same ones."
                )
            if (condition := (*sorted(case.condition.items()), case.is_test)) in seen:
                raise MsdError(f"The case {case.label} appears twice. Keep one of them.")
            seen.add(condition)
        outlines = {id(each): each for each in (self.airfoil, *map(self.outline_of, self.cases))}
        if not all(map(encloses_area, outlines.values())):
            raise MsdError("The airfoil outline encloses nothing. Give a closed loop of (x, y).")
        self._check_shapes()

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r}>\n{self.summary()}"

    @classmethod
    def from_arrays(
        cls,
        alpha: Any,
        mach: Any,
        *,
        points: Any,
        airfoil: Any = None,
        parameters: Mapping[str, Any] | None = None,
        split: Sequence[str] | None = None,
        name: str = "arrays",
        seed: int = 0,
        **flow: Any,
    ) -> "Dataset":
        """Build a dataset from CFD that is already in NumPy, with the checks of `msd import`.

        Parameters
        ----------
        alpha, mach : float or array, shape (case,)
            Angle of attack in degrees, and Mach number of the freestream.
        points : array, shape (point, 2), or one for each case
            The x and y of the mesh points, in any unit of length.
        airfoil : array, shape (vertex, 2), or one for each case, optional
            The outline. By default it is found as the hole in the points.
        parameters : dict of str to array, shape (case,), optional
            Any parameters beyond α and M∞.
        split : sequence of "train" or "test", optional
            Each case's role. By default a fifth become test cases, if there are eight or more.
        name : str
            The name of the dataset.
        seed : int
            The seed for that random choice of test cases.
        **flow : array, shape (case, point)
            `cp`, `u`, `v` and `local_mach`, or variables that they follow from, in any units:
            `pressure`, `density`, `momentum_x`, `momentum_y`, `energy`, `temperature`.

        Returns
        -------
        Dataset
            Its `notes` say what was inferred.

        Raises
        ------
        MsdError
            If shapes disagree, or the flow does not fit the stated condition.

        Examples
        --------
        >>> import msd_core as msd
        >>> case = (known := msd.load_dataset()).cases[0]
        >>> flow = {name: [getattr(case, name)] for name in ("cp", "u", "v", "local_mach")}
        >>> mine = msd.Dataset.from_arrays(
        ...     case.alpha, case.mach, points=case.points, airfoil=known.airfoil, **flow
        ... )
        >>> len(mine.cases)
        1
        """
        from ..importing.arrays import cases_from_arrays  # slow to import

        if not isinstance(parameters, Mapping | None):
            raise MsdError('Give parameters by name, as in parameters={"thickness": values}.')
        check_names(list(parameters or {}))
        given = {"alpha": alpha, "mach": mach, **(parameters or {})}
        return cls.of_own_outlines(
            *cases_from_arrays(given, points, airfoil, split, seed, flow), name
        )

    @classmethod
    def of_own_outlines(cls, cases: list[Case], notes: tuple[str, ...], name: str) -> "Dataset":
        """Build a dataset from cases that each carry an outline.

        If the shapes differ, the cases keep their outlines and the dataset gets the mean training
        airfoil. Otherwise all share the first outline.
        """
        dataset = cls(tuple(cases), np.asarray(cases[0].airfoil), name, notes)
        outlines = [dataset.outline_of(case) for case in cases]
        if dataset.has_shapes and not all(
            same_shape(each, outlines[0], _SAME_AIRFOIL_TOLERANCE) for each in outlines
        ):
            training = [
                each for each, case in zip(outlines, cases, strict=True) if not case.is_test
            ]
            return replace(dataset, airfoil=mean_outline(training))
        return replace(dataset, cases=tuple(replace(case, airfoil=None) for case in cases))

    def outline_of(self, case: Case) -> Array:
        return self.airfoil if case.airfoil is None else case.airfoil

    @cached_property
    def space(self) -> Space:
        """The parameters, and their values in every case."""
        known = {each.name: each for each in self.descriptions}
        others = (known.get(name, Parameter(name)) for name in self.cases[0].parameters)
        parameters = (*FLIGHT, *others)
        rows = [[case.condition[each.name] for each in parameters] for case in self.cases]
        return Space(parameters, read_only(np.array(rows, dtype=float)))

    @cached_property
    def has_shapes(self) -> bool:
        """Whether the airfoil differs between cases."""
        first, *others = map(self.outline_of, self.cases)
        return bool(self.cases[0].parameters) and not all(
            each is first or same_shape(each, first, 1e-5) for each in others
        )

    def summary(self) -> str:
        tests, space = sum(case.is_test for case in self.cases), self.space
        ranges = ", ".join(
            f"{each.symbol} {range_text(low, high)}" + ("°" if each.name == "alpha" else "")
            for each, low, high in zip(space.parameters, space.low, space.high, strict=True)
        )
        return (
            f"Cases: {len(self.cases) - tests} training, {tests} test; {ranges}; "
            f"largest local Mach number {max(case.local_mach.max() for case in self.cases):.2f}."
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, which does not depend on the file's name."""
        parts: list[object] = [self.airfoil, self.space.parameters, self.space.points]
        mesh = None
        for case in self.cases:
            parts += [case.is_test, case.airfoil, *(getattr(case, each) for each in FLOW_VARIABLES)]
            if case.points is not mesh:
                parts.append(mesh := case.points)
        return fingerprint(*parts)

    def _check_shapes(self) -> None:
        """Raise `MsdError` if two cases differ only in α and M∞ but have different airfoils."""
        alike: dict[tuple[Any, ...], Case] = {}
        for case in self.cases:
            first = alike.setdefault(tuple(sorted(case.parameters.items())), case)
            ours, theirs = self.outline_of(case), self.outline_of(first)
            if ours is not theirs and not same_shape(ours, theirs):
                raise MsdError(
                    f"The cases {first.label} and {case.label} have different airfoils, and no "
                    "parameter explains that. Import each airfoil on its own, or add a column "
                    "that describes the shape.",
                    Remedy("To have it read", Option.PARAMETER_COLUMNS),
                )
