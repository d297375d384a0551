"""Points, cells and grids, transfer between them, and readers that return named arrays."""

# The paper's grid is defined here so that --help need not import NumPy.
PAPER_SIDE, PAPER_WINDOW = 250, (-0.5, 1.5, -1.0, 1.0)
WITHOUT_AIRFOIL = (
    "For a flow with no airfoil, run: msd import cases.csv --fields NAME --parameters NAME "
    "--out my.nc"
)
