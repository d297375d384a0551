"""The study of fields that stay on disk."""

from ..fronts.decomposition.survey import FrontSurvey, survey_of
from ..support.cache import Cache
from .fields import FieldSet, FieldStudy


class StoredStudy(FieldStudy):
    """Fields in a store. Standard POD is not compared, since it needs all cases in memory."""

    compared_models = "spline", "front"

    def __init__(self, dataset: FieldSet, cache: Cache | None = None, lean: bool = False) -> None:
        """A `lean` study takes its default settings from a sample, and does not check them."""
        super().__init__(dataset, cache)
        self._is_lean = lean

    @property
    def survey(self) -> FrontSurvey:
        return survey_of(self.training.merged) if self._is_lean else super().survey
