"""Flat pictures of fields on any mesh: a plane as it is, a wing in plan, a volume in a slice."""
