"""Figures drawn from arrays. Each is built once, and afterwards only its data changes."""
