"""The numbers that Schmidt's paper reports. Always show SOURCE beside them."""

SOURCE = "the paper's own, from another database (Catalani et al.), so not a like-for-like check"

DETECTIONS = ("284 / 284", "128 / 126", "33 / 33", "23 / 18")
# Mean relative L2 and Cp MAE.
ERRORS = {
    "train": {"standard": (0.0390, 0.0215), "paper": (0.0288, 0.0152)},
    "test": {"standard": (0.0765, 0.0351), "paper": (0.0526, 0.0234)},
}
REDUCTIONS = {"train": (-0.262, -0.290), "test": (-0.312, -0.332)}
# Global, sharp, frame and presence regressions, their total, and the times in MATLAB.
COSTS = {
    "standard": ("59", "0", "0", "0", "59", "30.1", "8.65", "10.5"),
    "paper": ("28", "271", "24", "4", "327", "54.9", "19.4", "26.3"),
}
