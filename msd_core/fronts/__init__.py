"""The method for any field with moving fronts. docs/fronts-method.md describes it."""

BUNDLED_FIELDS = {"step": "step.nc", "tube": "tube.nc"}
FIELD_MODEL_NAMES = ("standard", "spline", "front")
