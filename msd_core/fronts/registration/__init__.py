"""How the fronts move from each case to its neighbours."""
