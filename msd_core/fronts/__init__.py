"""The method for any field with moving fronts. docs/fronts-method.md describes it."""

BUNDLED_FIELDS = {name: f"{name}.nc" for name in ("step", "tube", "wing", "bubble")}
LATTICES = ("even", "lines", "index", "wing")  # on which fronts can be followed
FIELD_MODEL_NAMES = ("standard", "spline", "front")
SOLID_RULES = ("gaps", "none")  # what an import takes as solid
