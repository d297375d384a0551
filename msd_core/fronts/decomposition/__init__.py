"""The split of a field into a smooth part and a sharp correction."""
