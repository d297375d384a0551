"""Points, cells and grids, transfer between them, and readers that return named arrays."""
