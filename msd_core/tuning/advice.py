"""Deciding from a set of trials whether to change the current settings or keep them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from .gain import LEAST_GAIN, Gain, gain
from .trial import Trial

# In a joint search, a value within this factor of an end of its range counts as at that end.
_END_FACTOR = 1.2


@dataclass(frozen=True, eq=False)
class Advice:
    """The verdict on some trials. A trial is recommended only if it clearly beats `current`."""

    current: Trial
    recommended: Trial | None
    lowest: Trial  # has the lowest estimated error, whether or not its gain is clear
    name: str | None = None  # the setting that was swept; None for a joint search
    # The range of its values around `best` in which all estimates lie within 2% of each other.
    flat: tuple[float, float] | None = None
    # A wider range, if there is one, in which these cases cannot tell any two values apart.
    undecided: tuple[float, float] | None = None
    open_ends: tuple[str, ...] = ()  # settings whose recommended value ends the range tried

    @property
    def best(self) -> Trial:
        return self.recommended or self.current

    @property
    def gain(self) -> Gain:
        return gain(self.best, self.current)

    def text(self, symbols: dict[str, str] | None = None) -> str:
        """Return the verdict in a few sentences. `symbols` maps settings to their labels."""

        def symbol(name: str) -> str:
            return (symbols or {}).get(name, name)

        def values(trial: Trial) -> str:
            names = (
                [self.name]
                if self.name
                else changes(trial, self.current) or list(trial.settings.ranges)
            )
            return ", ".join(f"{symbol(n)} = {getattr(trial.settings, n):g}" for n in names)

        lowest_gain = gain(self.lowest, self.current)
        if self.recommended:
            sentences = [f"Use {values(self.recommended)}: a gain of {self.gain}."]
        elif not lowest_gain.is_tie:
            sentences = [
                f"Keep {values(self.current)}: {values(self.lowest)} gains {lowest_gain}, "
                "which these cases cannot tell from noise."
            ]
        else:
            sentences = [f"Keep {values(self.current)}: nothing tried is clearly better."]
        if self.flat:
            sentences.append(f"It has no effect between {self.flat[0]:g} and {self.flat[1]:g}.")
        if self.undecided:
            low, high = self.undecided
            sentences.append(
                f"These cases cannot decide among the values from {low:g} to {high:g}."
            )
        if self.open_ends:
            sentences.append(
                f"That is the end of the range tried for {', '.join(map(symbol, self.open_ends))}, "
                "and the error may fall further beyond it."
            )
        return " ".join(sentences)


def advise(current: Trial, trials: Iterable[Trial], name: str | None = None) -> Advice:
    """Compare `trials` with `current`, and return the verdict.

    With `name`, the trials are a sweep of that setting. Without it, they may differ in any.
    """
    trials = along(name, [*trials, current]) if name else [current, *trials]
    better = [each for each in trials if gain(each, current).is_better]
    lowest, chosen = best_of([current, *trials]), best_of(better) if better else None
    if name is None:
        if not chosen:
            return Advice(current, None, lowest)
        # Among the trials that tie with the best, prefer the one that changes the fewest settings.
        ties = [each for each in better if gain(each, chosen).is_tie]
        chosen = min(ties, key=lambda t: (len(changes(t, current)), t.estimate["rel_l2"]))
        ends = tuple(
            each for each in changes(chosen, current) if _is_at_range_end(chosen, current, each)
        )
        return Advice(current, chosen, lowest, open_ends=ends)

    def value(trial: Trial) -> float:
        return getattr(trial.settings, name)

    is_at_end = False
    if chosen:
        ties = [each for each in _ties_around(chosen, trials) if each in better]
        is_tied = sum(each.estimate == chosen.estimate for each in ties) > 1
        if is_tied or chosen in (trials[0], trials[-1]):  # the middle of the ties is safer
            chosen = ties[(len(ties) - (value(chosen) > value(current))) // 2]
        is_at_end = (
            chosen in (trials[0], trials[-1])
            and value(chosen) not in current.settings.specs()[name].bounds
        )
    flat = _widened([chosen or current], trials, _differ_little)
    undecided = _widened(flat, trials, _cannot_be_told_apart)
    return Advice(
        current=current,
        recommended=chosen,
        lowest=lowest,
        name=name,
        flat=(value(flat[0]), value(flat[-1])) if len(flat) > 1 else None,
        undecided=(value(undecided[0]), value(undecided[-1])) if undecided != flat else None,
        open_ends=(name,) if is_at_end else (),
    )


def along(name: str, trials: Iterable[Trial | None]) -> list[Trial]:
    """Return one trial per value of the setting `name`, in ascending order. None is skipped."""
    by_value = {getattr(each.settings, name): each for each in trials if each}
    return [by_value[value] for value in sorted(by_value)]


def best_of(trials: Iterable[Trial]) -> Trial:
    """Return the trial with the lowest estimated relative L2 error; the first, in a tie."""
    return min(trials, key=lambda trial: trial.estimate["rel_l2"])


def changes(trial: Trial, current: Trial) -> list[str]:
    """Return the names of the tunable settings in which two trials differ."""
    return [
        n
        for n in trial.settings.ranges
        if getattr(trial.settings, n) != getattr(current.settings, n)
    ]


def _widened(
    run: list[Trial], trials: list[Trial], are_alike: Callable[[Trial, Trial], bool]
) -> list[Trial]:
    """Add neighbouring trials to a run of them, the better first, while all pairs are alike.

    Every pair counts, so that what is said of the run holds from any start within it.
    """
    while True:
        first, last = trials.index(run[0]), trials.index(run[-1])
        neighbours = trials[:first][-1:] + trials[last + 1 :][:1]
        alike = [new for new in neighbours if all(are_alike(new, old) for old in run)]
        if not alike:
            return run
        new = trials.index(best_of(alike))
        run = trials[min(first, new) : max(last, new) + 1]


def _differ_little(one: Trial, other: Trial) -> bool:
    low, high = sorted(each.estimate["rel_l2"] for each in (one, other))
    return high <= (1 + LEAST_GAIN) * low


def _cannot_be_told_apart(one: Trial, other: Trial) -> bool:
    return gain(one, other).is_tie and gain(other, one).is_tie


def _ties_around(centre: Trial, trials: Sequence[Trial]) -> list[Trial]:
    """Return the consecutive trials around `centre` that tie with it, itself included."""
    at = trials.index(centre)
    below, above = (
        list(takewhile(lambda each: gain(each, centre).is_tie, side))
        for side in (reversed(trials[:at]), trials[at + 1 :])
    )
    return [*reversed(below), centre, *above]


def _is_at_range_end(trial: Trial, current: Trial, name: str) -> bool:
    """Return whether a setting is near an end of its search range.

    The upper end counts only if larger values are allowed.
    """
    value, (low, high) = getattr(trial.settings, name), current.settings.ranges[name]
    return value < _END_FACTOR * low or (
        value > high / _END_FACTOR and high < trial.settings.specs()[name].bounds[1]
    )
