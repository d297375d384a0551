"""The paper's method and our refinement, for steady flow around an airfoil."""
