"""How the name of each error metric reads in tables, figures and messages."""

METRIC_LABELS = {
    "rel_l2": "relative L2",
    "cp_mae": "Cp MAE",
    "mae": "MAE",
    "solver_l2": "L2 at the solver's points",
    "wall_cp_mae": "wall Cp MAE",
    "lift_error": "lift error",
    "drag_error": "drag error",
}
