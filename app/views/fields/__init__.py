"""The views that draw fields without an airfoil. All others are shared."""
