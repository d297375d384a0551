"""Datasets, models, settings and fields as files; and datasets from those of solvers."""
