"""Choosing settings by cross-validation on the training cases."""

SEARCH_TRIALS = 24  # here, so that --help needs no NumPy
