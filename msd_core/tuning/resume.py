"""A disk cache of finished trials, so that an interrupted search resumes where it stopped."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..support.disk_cache import cache_folder, on_disk
from ..support.settings import BaseSettings
from .trial import Trial
from .workers import Runner


class CachedTrials:
    """A runner that reads trials from the disk cache, and passes the rest to `compute`."""

    def __init__(self, key: Any, compute: Runner, say: Callable[[str], None]) -> None:
        self._key, self._compute, self._say = key, compute, say
        self._has_warned = False

    def run(self, candidates: Sequence[BaseSettings]) -> Iterator[Trial]:
        """Yield the trials in the order of `candidates`, in whatever order `compute` ends them."""
        done = {each: trial for each in candidates if (trial := self._load(each))}
        if done:
            self._say(f"Reusing {len(done)} of the next {len(candidates)} trials from the cache.")
        missing = [each for each in dict.fromkeys(candidates) if each not in done]
        arriving = iter(self._compute(missing))
        for each in candidates:
            while each not in done:
                trial = next(arriving)
                self._store(trial)  # store it now, though it may be yielded much later
                done[trial.settings] = trial
            yield done[each]

    def _load(self, settings: BaseSettings) -> Trial | None:
        def absent() -> Trial:
            raise LookupError

        with suppress(LookupError):
            return replace(on_disk(Trial, (self._key, settings), absent), settings=settings)
        return None

    def _store(self, trial: Trial) -> None:
        on_disk(Trial, (self._key, trial.settings), lambda: trial)
        if not (self._has_warned or self._load(trial.settings)):
            self._has_warned = True
            self._say(
                f"Trials cannot be kept in {cache_folder()}, so this run cannot be resumed. "
                "Set MSD_CACHE_DIR to a folder that can be written."
            )
