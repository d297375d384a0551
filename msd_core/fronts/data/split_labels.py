"""The variable `split`, whose labels tell training cases from test cases."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.errors import MsdError
from ...support.notes import assumed
from ...support.remedies import Option, Remedy

_TRAINING, _TEST = ("train", "training"), ("test", "testing")


def is_test(label: str) -> bool:
    label = label.strip().lower()
    return label in _TEST or label.startswith("val")


def unknown_labels(data: Any) -> list[str]:
    """Return the labels in `split` that are recognised as neither training nor test."""
    if "split" not in data.variables:
        return []
    labels = np.unique(_labels(data)).tolist()
    return [each for each in labels if not is_test(each) and each.lower() not in _TRAINING]


def doubt(data: Any) -> str:
    """Return a warning about unrecognised labels, or "" if there are none."""
    if not (labels := unknown_labels(data)):
        return ""
    shown = ", ".join(repr(each[:30]) for each in labels[:5])
    return assumed(
        f"Cases whose split is {shown} were taken for training cases.",
        Remedy("If they are test cases", Option.TEST_LABELS),
    )


def with_test_labels(data: Any, test_labels: Sequence[str]) -> Any:
    """Return the data with every case labelled "train" or "test".

    `test_labels` mark test cases, in addition to the labels that `is_test` recognises.
    """
    if "split" not in data.variables:
        raise MsdError("There is no variable split, whose labels could mark test cases. Add one.")
    labels, wanted = _labels(data), list(map(str, test_labels))
    if missing := [each for each in wanted if each not in labels]:
        known = ", ".join(map(repr, np.unique(labels)[:10].tolist()))
        raise MsdError(f"No case has the split {missing[0][:30]!r}. Choose among {known}.")
    marks = np.isin(labels, wanted) | np.vectorize(is_test, otypes=[bool])(labels)
    return data.assign(split=(data["split"].dims, np.where(marks, "test", "train")))


def _labels(data: Any) -> Any:
    return np.char.strip(data["split"].values.astype(str))
