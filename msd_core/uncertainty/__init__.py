"""Error bars, calibrated by cross-validation."""
