"""Predictions from the split and registered cases, and the baselines that we compare with."""
