"""The interface that every model has, whatever its data. It follows scikit-learn's conventions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.settings import BaseSettings, Stage
from .parameters import Space
from .table import LabelledArray, Table

AnySettings = TypeVar("AnySettings", bound=BaseSettings)


@dataclass(frozen=True, eq=False)
class Probe:
    """Measured values, and a model's values at the same places."""

    measured: Array  # (reading)
    predicted: Callable[[Array], Array]  # from conditions (condition, parameter) to readings
    spread: float  # the field's typical variation, against which a misfit is large or small
    remarks: tuple[str, ...] = ()  # what was left out of the readings, or assumed about them
    places: Array | None = None  # (reading, coordinate), unless only their order is known
    given: Mapping[str, Array] = field(default_factory=dict)  # parameters, for each reading
    # From one condition to the standard deviation of the model's error at each reading.
    model_errors: Callable[[Array], Array] | None = None
    # From one condition to a mask of the readings that lie outside its own mesh, or in its solid.
    is_misplaced: Callable[[Array], Array] | None = None


def _setting(name: str) -> property:
    """Return a property that reads one setting, and sets it through `set_params`."""
    return property(
        lambda model: getattr(model.settings, name),
        lambda model, value: model.set_params(**{name: value}),
    )


class Surrogate(ABC, Generic[AnySettings]):
    """A model that predicts fields from parameters.

    As in scikit-learn, each setting is an attribute, and names that end in an underscore exist
    only after `fit`. This class does not derive from scikit-learn's `BaseEstimator`, since
    importing that would slow the start of `msd predict`.

    Code that serves any model needs only `space_`, `field_names_`, `load_names_`, `with_defaults`,
    `stream`, `fronts_in`, `probe` and `with_error`.
    """

    name: ClassVar[str]
    settings_type: ClassVar[Any]
    training_call: ClassVar[str]  # how `fit` is called, for the message of an unfitted model
    first_stage: ClassVar[Stage] = Stage.SCORE  # settings of earlier stages do not affect the fit

    def __init__(self, settings: AnySettings | None = None, **changes: Any) -> None:
        if not isinstance(settings, self.settings_type | None):
            kind = self.settings_type.__name__
            raise MsdError(f"{type(self).__name__} takes {kind}. Give those, or settings by name.")
        self.settings: AnySettings = (settings or self.settings_type()).replace(**changes)

    def __repr__(self) -> str:
        return type(self).__name__ + repr(self.settings).removeprefix(self.settings_type.__name__)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the settings by name, as scikit-learn's `clone` asks for them.

        Parameters
        ----------
        deep : bool
            Ignored.

        Returns
        -------
        dict

        Examples
        --------
        >>> import msd_core as msd
        >>> msd.RefinedModel(sigma=0.05).get_params()["sigma"]
        0.05
        """
        return {name: getattr(self.settings, name) for name in self.settings.specs()}

    def set_params(self, **changes: Any) -> Self:
        """Change settings. That discards the fit, which belonged to the old ones.

        Parameters
        ----------
        **changes
            Settings by name.

        Returns
        -------
        self

        Raises
        ------
        MsdError
            If a name is unknown, or a value out of range.

        Examples
        --------
        >>> import msd_core as msd
        >>> msd.RefinedModel().set_params(sigma=0.05)
        RefinedModel(sigma=0.05)
        """
        settings = self.settings.replace(**changes)
        if settings != self.settings:
            vars(self).clear()
            self.settings = settings
        return self

    def __init_subclass__(cls) -> None:
        """Make each setting an attribute."""
        super().__init_subclass__()
        for name in cls.settings_type.specs() if "settings_type" in vars(cls) else ():
            setattr(cls, name, _setting(name))

    def __sklearn_is_fitted__(self) -> bool:
        return "parts_" in vars(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags  # slow to import

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))

    def __sklearn_clone__(self) -> Self:
        return type(self)(self.settings)

    def check_fitted(self) -> None:
        """Raise scikit-learn's `NotFittedError`, which here is also an `MsdError`, before a fit."""
        if not self.__sklearn_is_fitted__():
            from .not_fitted import NotFittedError  # slow to import

            raise NotFittedError(f"This model is not fitted yet. Call {self.training_call} first.")

    @property
    @abstractmethod
    def space_(self) -> Space:
        """The parameters, and the conditions of the training cases."""

    @property
    def parameters_(self) -> Array:
        """The conditions of the training cases, as (case, parameter)."""
        return self.space_.points

    @property
    def feature_names_in_(self) -> Array:
        """The names of the parameters, under scikit-learn's name for a model's inputs."""
        return np.array(self.space_.names, dtype=object)

    @property
    def n_features_in_(self) -> int:
        """The number of parameters."""
        return len(self.space_.names)

    @property
    @abstractmethod
    def field_names_(self) -> tuple[str, ...]:
        """The names of the predicted fields."""

    @property
    @abstractmethod
    def load_names_(self) -> tuple[str, ...]:
        """The names of the loads that come with each prediction, if there are any."""

    @property
    @abstractmethod
    def ensembles_(self) -> tuple[str, ...]:
        """The names of the sets of snapshots that have a POD."""

    def with_defaults(self, condition: Mapping[str, Any]) -> dict[str, Any]:
        """Return the condition with a value for each parameter that a user may leave out."""
        return dict(condition)

    @abstractmethod
    def stream(self, points: Array, with_parts: bool = True) -> Iterator[Table]:
        """Yield the prediction at each of the conditions (condition, parameter), in order.

        Memory does not grow with their number. For each field `f`, a table holds `f`,
        `f_mollified` and `f_sharp`. It also holds their coordinates, each parameter, and
        `extrapolated`. A model may add `wall_f` and loads. Without `with_parts`, the two parts and
        `extrapolated` are left out, which is quicker.
        """

    @abstractmethod
    def fronts_in(self, tables: Sequence[Table]) -> dict[str, LabelledArray]:
        """Return where the fronts lie in some tables of `stream`.

        A variable without dimensions has a position for each table. Any other is the sum of their
        densities, each of which integrates to 1 across a front.
        """

    @abstractmethod
    def probe(self, readings: Any, field: str | None = None) -> Probe:
        """Return one field's readings, from a table or a file, with the way to predict them."""

    def with_error(self, table: Table, point: Array, deviations: float) -> Table:
        """Return a table of `stream`, off by so many standard deviations of the model's error."""
        raise MsdError(f"The {self.name} model has no error bars. Use the refined one, calibrated.")

    def suggestions(self, count: int) -> Array:
        """Return the conditions (condition, parameter) at which to run the solver next."""
        raise MsdError(
            f"The {self.name} model has no error bars, from which to suggest cases. Fit one with "
            "--model refined."
        )

    def checked_ensemble(self, name: str | None) -> str:
        """Return the name of one of `ensembles_`, or of the first if none is given."""
        if name and name not in self.ensembles_:
            raise MsdError(
                f"This model has no ensemble {name!r}. Choose {', '.join(self.ensembles_)}."
            )
        return name or self.ensembles_[0]

    def key(self) -> tuple[Any, ...]:
        """Return a cache key that is equal for models which would fit the same data alike."""
        return self.name, self.settings.key(Stage.REGRESS, self.first_stage)
