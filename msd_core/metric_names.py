"""How the name of each error metric reads in tables, figures and messages."""

from typing import Any

METRIC_LABELS = {
    "cp_mae": "Cp MAE",
    "mae": "MAE",
    "solver_l2": "L2 at the solver's points",
    "wall_cp_mae": "wall Cp MAE",
    "lift_error": "lift error",
    "drag_error": "drag error",
}


def metric_label(metric: str, of: Any) -> str:
    """Return the words for a metric of some scores, a trial or a study.

    `rel_l2` is one norm for an airfoil and another for other fields, so each of those has its own
    `l2_name`.
    """
    return str(of.l2_name) if metric == "rel_l2" else METRIC_LABELS[metric]
