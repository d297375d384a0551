"""What some trials say about the current settings: change them, or leave them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from .gain import Gain, gain
from .trial import Trial

_RIM = 1.2  # in a joint search, a value within this factor of the end of its range is at that end


@dataclass(frozen=True, eq=False)
class Advice:
    """Only a trial that clearly beats the current one is ever recommended."""

    current: Trial
    recommended: Trial | None
    lowest: Trial
    name: str | None = None  # the setting that was swept; None for a joint search
    flat: tuple[float, float] | None = None  # its values that are as good as `best`
    open_ends: tuple[str, ...] = ()  # settings that are recommended at the end of those tried

    @property
    def best(self) -> Trial:
        return self.recommended or self.current

    @property
    def gain(self) -> Gain:
        return gain(self.best, self.current)

    def text(self, symbols: dict[str, str] | None = None) -> str:
        """The verdict in a sentence or three."""

        def spell(name: str) -> str:
            return (symbols or {}).get(name, name)

        def values(trial: Trial) -> str:
            names = (
                [self.name]
                if self.name
                else changes(trial, self.current) or list(trial.settings.ranges)
            )
            return ", ".join(f"{spell(n)} = {getattr(trial.settings, n):g}" for n in names)

        doubtful = gain(self.lowest, self.current)
        if self.recommended:
            sentences = [f"Use {values(self.recommended)}: a gain of {self.gain}."]
        elif not doubtful.is_tie:
            sentences = [
                f"Keep {values(self.current)}: {values(self.lowest)} gains {doubtful}, "
                "which these cases cannot tell from noise."
            ]
        else:
            sentences = [f"Keep {values(self.current)}: nothing tried is clearly better."]
        if self.flat:
            sentences.append(f"It has no effect between {self.flat[0]:g} and {self.flat[1]:g}.")
        if self.open_ends:
            sentences.append(
                f"That is the end of the range tried for {', '.join(map(spell, self.open_ends))}, "
                "and the error may fall further beyond it."
            )
        return " ".join(sentences)


def advise(current: Trial, trials: Iterable[Trial], name: str | None = None) -> Advice:
    """On a sweep of the setting `name`, or without one on trials that differ in any."""
    trials = along(name, [*trials, current]) if name else [current, *trials]
    better = [each for each in trials if gain(each, current).is_better]
    lowest, chosen = best_of([current, *trials]), best_of(better) if better else None
    if name is None:
        if not chosen:
            return Advice(current, None, lowest)
        # Of those that are as good, the one that leaves most settings alone.
        equals = [each for each in better if gain(each, chosen).is_tie]
        chosen = min(equals, key=lambda t: (len(changes(t, current)), t.estimate["rel_l2"]))
        ends = tuple(each for each in changes(chosen, current) if _is_at_rim(chosen, current, each))
        return Advice(current, chosen, lowest, open_ends=ends)

    def value(trial: Trial) -> float:
        return getattr(trial.settings, name)

    is_open = False
    if chosen:
        equals = [each for each in _level_with(chosen, trials) if each in better]
        is_tied = sum(each.estimate == chosen.estimate for each in equals) > 1
        if is_tied or chosen in (trials[0], trials[-1]):  # then the middle is the safer choice
            chosen = equals[(len(equals) - (value(chosen) > value(current))) // 2]
        is_open = (
            chosen in (trials[0], trials[-1])
            and value(chosen) not in current.settings.specs()[name].bounds
        )
    level = _level_with(chosen or current, trials)
    flat = (value(level[0]), value(level[-1])) if len(level) > 1 else None
    return Advice(
        current=current,
        recommended=chosen,
        lowest=lowest,
        name=name,
        flat=flat,
        open_ends=(name,) * is_open,
    )


def along(name: str, trials: Iterable[Trial | None]) -> list[Trial]:
    """Those that exist, one for each value of a setting, in ascending order."""
    by_value = {getattr(each.settings, name): each for each in trials if each}
    return [by_value[value] for value in sorted(by_value)]


def best_of(trials: Iterable[Trial]) -> Trial:
    """The lowest estimate of the relative L2 error; the earliest, among equals."""
    return min(trials, key=lambda trial: trial.estimate["rel_l2"])


def changes(trial: Trial, current: Trial) -> list[str]:
    """The tuned settings in which two trials differ."""
    return [
        n
        for n in trial.settings.ranges
        if getattr(trial.settings, n) != getattr(current.settings, n)
    ]


def _level_with(centre: Trial, trials: Sequence[Trial]) -> list[Trial]:
    """The unbroken run of trials around one that tie with it."""
    at = trials.index(centre)
    below, above = (
        list(takewhile(lambda each: gain(each, centre).is_tie, side))
        for side in (reversed(trials[:at]), trials[at + 1 :])
    )
    return [*reversed(below), centre, *above]


def _is_at_rim(trial: Trial, current: Trial, name: str) -> bool:
    value, (low, high) = getattr(trial.settings, name), current.settings.ranges[name]
    return value < _RIM * low or (
        value > high / _RIM and high < trial.settings.specs()[name].bounds[1]
    )
