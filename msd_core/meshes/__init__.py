"""Points, cells and grids, transfer between them, and readers that return named arrays."""

PAPER_SIDE, PAPER_WINDOW = 250, (-0.5, 1.5, -1.0, 1.0)  # here, so that --help needs no NumPy
WITHOUT_AIRFOIL = (
    "For a flow with no airfoil, run: msd import cases.csv --fields NAME --parameters NAME "
    "--out my.nc"
)
