"""What the report says of an airfoil."""
