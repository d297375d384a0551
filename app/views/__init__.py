"""The views of the tabs. Those outside `airfoil`, `fields` and `learn` serve any study."""
