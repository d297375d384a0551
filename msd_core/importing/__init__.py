"""From solver files to a dataset: names, geometry, units, and checks against physics."""
