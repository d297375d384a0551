"""Arrays in, figures out. Figures persist and only their data changes."""
