"""The airfoil itself: its outline, its place in the grid, its wall and its loads."""
