"""Choosing settings by cross-validation on the training cases."""

SEARCH_TRIALS = 24  # defined here so that --help need not import NumPy
