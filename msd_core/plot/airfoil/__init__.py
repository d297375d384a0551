"""Figures of an airfoil's data, models and errors."""
