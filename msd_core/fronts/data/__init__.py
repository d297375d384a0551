"""A user's xarray Dataset as checked arrays: its fields, coordinates and parameters."""
