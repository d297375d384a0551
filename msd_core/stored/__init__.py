"""The machinery of our file formats."""
