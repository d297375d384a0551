"""Datasets, and their cases on the Cartesian grid."""
