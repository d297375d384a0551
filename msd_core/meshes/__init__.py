"""Points, cells and grids, transfer between them, and readers that return named arrays."""

from ..support.remedies import Option, Remedy

# The paper's grid is defined here so that --help need not import NumPy.
PAPER_SIDE, PAPER_WINDOW = 250, (-0.5, 1.5, -1.0, 1.0)
WITHOUT_AIRFOIL = Remedy("For a flow with no airfoil", Option.SOLVER_FIELDS)
