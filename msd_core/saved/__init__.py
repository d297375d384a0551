"""Saving and loading models and settings, both for airfoils and for any fields."""
