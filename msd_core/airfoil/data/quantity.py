"""What the modelled field is: the pressure, which has loads, or another field, which has none."""

from dataclasses import dataclass

from ...support.errors import MsdError


@dataclass(frozen=True)
class Quantity:
    name: str = "cp"
    sound_speed: float = 0.0  # with one, values are the paper's kinematic p; else as they came

    @property
    def is_pressure(self) -> bool:
        return self.name == "cp"

    @property
    def label(self) -> str:
        return "Cp" if self.is_pressure else self.name

    def scale(self, mach: float) -> float:
        """Values over this are the field under its name: Cp, for the pressure."""
        return 0.5 * (self.sound_speed * mach) ** 2 if self.sound_speed else 1.0

    def check_loads(self) -> None:
        if not self.is_pressure:
            raise MsdError(
                f"This model is of {self.name}, which is no pressure and has no loads. For loads, "
                "fit a model to snapshots made without `field`."
            )
