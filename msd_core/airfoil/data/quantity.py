"""What the modelled field is: the pressure, which has loads, or another field, which has none."""

from dataclasses import dataclass

from ...support.errors import MsdError


@dataclass(frozen=True)
class Quantity:
    """The name of the modelled field, and how its values are scaled."""

    name: str = "cp"
    sound_speed: float = 0.0  # if nonzero, values are the paper's kinematic p; else unscaled

    @property
    def is_pressure(self) -> bool:
        return self.name == "cp"

    @property
    def label(self) -> str:
        return "Cp" if self.is_pressure else self.name

    def scale(self, mach: float) -> float:
        """Return the divisor that turns values into the named field (Cp, for the pressure)."""
        return 0.5 * (self.sound_speed * mach) ** 2 if self.sound_speed else 1.0

    def check_loads(self) -> None:
        """Raise `MsdError` unless the field is the pressure, which alone has loads."""
        if not self.is_pressure:
            raise MsdError(
                f"This model predicts {self.name}, which is no pressure and has no loads. "
                "For loads, fit a model to snapshots made without `field`."
            )
