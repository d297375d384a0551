"""Numerical methods for parameters and snapshots, independent of the physics."""
