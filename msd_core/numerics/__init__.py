"""Numerics of parameters and snapshots, whatever they describe."""
