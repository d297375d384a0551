"""The views that draw an airfoil. `tabs` puts them together with the shared ones."""
