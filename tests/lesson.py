"""What the steps of the lesson on an airfoil ask, and the answers that they must give."""

MODELS = "Standard POD", "Neither", "*Refined model"
# The title, a source that the question's slider changes, and the options; * marks the true one.
STEPS = [
    ("One shock, or a smear?", "start-refined-data", MODELS),
    ("POD meets a moving shock", "staircase-POD", ("Exactly", "*As a stair", "As a smooth ramp")),
    ("position is random", "ramp-CDF ramp p̃", ("It shrinks", "*It stays", "It grows")),
    ("Spread the jump", "lesson-cut-weight-η", ("It drifts from p", "*It stays p")),
    ("Where is the shock?", "lesson-indicator-data", ("*They shorten", "Nothing", "They lengthen")),
    ("Two views", "after-2-data", ("As it lies", "Alike", "*In its frame")),
    ("Build a prediction", "lesson-built-data", ("From the start", "*Only with them", "Never")),
    ("Bend the frame", "step-refined-sharp-frames", ("*Paper's model", "Refined model", "Both")),
    ("Change the airfoil", "shape-refined-data", MODELS),
]
