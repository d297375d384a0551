"""The lattice on which fronts are followed, and how the points of any mesh are placed on it."""
