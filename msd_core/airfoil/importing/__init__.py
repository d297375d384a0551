"""From a solver's arrays to cases: names, geometry, units, and checks against physics."""
