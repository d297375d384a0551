"""What every model has, whatever its data: settings as scikit-learn knows them, and ensembles."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, Self, TypeVar

from ..support.errors import MsdError
from ..support.settings import BaseSettings, Stage

AnySettings = TypeVar("AnySettings", bound=BaseSettings)


class NotFittedError(MsdError, AttributeError):
    """Raised when a model is used before its fit.

    It is an AttributeError too, so that hasattr(model, "sigma_") is False until then.
    """


def _setting(name: str) -> property:
    return property(
        lambda model: getattr(model.settings, name),
        lambda model, value: model.set_params(**{name: value}),
    )


class Surrogate(ABC, Generic[AnySettings]):
    """A fit sets `parts_`."""

    name: ClassVar[str]
    settings_type: ClassVar[Any]
    training_call: ClassVar[str]
    first_stage: ClassVar[Stage] = Stage.SCORE

    def __init__(self, settings: AnySettings | None = None, **changes: Any) -> None:
        if not isinstance(settings, self.settings_type | None):
            kind = self.settings_type.__name__
            raise MsdError(f"{type(self).__name__} takes {kind}. Give those, or settings by name.")
        self.settings: AnySettings = (settings or self.settings_type()).replace(**changes)

    def __repr__(self) -> str:
        return type(self).__name__ + repr(self.settings).removeprefix(self.settings_type.__name__)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings by name, as scikit-learn's `clone` asks for them.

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
        """Make each setting an attribute, as on scikit-learn's estimators."""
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

    @property
    @abstractmethod
    def ensembles_(self) -> tuple[str, ...]: ...

    def checked_ensemble(self, name: str | None) -> str:
        """By default the first."""
        if name and name not in self.ensembles_:
            raise MsdError(
                f"This model has no ensemble {name!r}. Choose {', '.join(self.ensembles_)}."
            )
        return name or self.ensembles_[0]

    def check_fitted(self) -> None:
        if not hasattr(self, "parts_"):
            raise NotFittedError(f"This model is not fitted yet. Call {self.training_call} first.")

    def key(self) -> tuple[Any, ...]:
        """Equal for models that the same data would fit alike."""
        return self.name, self.settings.key(Stage.REGRESS, self.first_stage)
