"""A class on one server: some drag, two refit, the rest watch."""

DRAG = """async (slider, values) => {
  for (const value of values) {
    slider.value = value
    slider.dispatchEvent(new Event("input"))
    await new Promise((resolve) => setTimeout(resolve, 30))
  }
}"""
PICTURES = {"Decompose": "mollified-data", "Predict": "prediction-data"}
# The link's start; the slider that is dragged and its start; and the button that resets σ.
ON_AIRFOIL = "alpha=2&mach=0.86", "Mach number", 0.86, "Reset to the paper's values"
# Between the training cases, since at one of them no σ changes the prediction.
ON_STEP = "data=step&mach=2.97&time=0.5", "time", 0.5, "Reset to the defaults"


def hold_a_class(visit, size, data=ON_AIRFOIL):
    """Each tab must end on what a lone tab shows for its last slider value."""
    query, dragged, start, reset = data
    first, gap = (0.7, 0.02) if data is ON_AIRFOIL else (1.4, 0.3)
    sweep = [first + gap * (0.35 * step - 4) for step in range(40)]
    # On the step, the slider of σ runs over its logarithm.
    ways, lasts = (
        ([0.03, 0.14], (0.045, 0.11)) if data is ON_AIRFOIL else ([-1.8, -0.4], (-1.4, -1))
    )
    plans = [("Predict", "Kernel width", [*ways, last]) for last in lasts]
    plans += [
        (("Decompose", "Predict")[k % 2], dragged, [*sweep, round(first + gap * k, 2)])
        for k in range(size // 3)
    ]
    plans += [("Decompose", dragged, [])] * (size - len(plans))
    tabs = []
    for view, _, _ in plans:
        tabs.append(visit(f"?tab={view}&{query}"))
        tabs[-1].data(PICTURES[view])
    untouched = tabs[-1].data(PICTURES["Decompose"])
    for tab, (_, label, values) in zip(tabs, plans, strict=True):
        tab.slider(label).evaluate(f"(slider, values) => {{ ({DRAG})(slider, values) }}", values)

    alone = tabs[-1]
    for tab, (view, _, values) in reversed(list(zip(tabs, plans, strict=True))):
        if not values:
            assert tab.data(PICTURES[view]) == untouched
    for tab, (view, label, values) in zip(tabs, plans, strict=True):
        if values:
            alone.click(reset)
            alone.click(view)
            alone.type(dragged, start)
            alone.settle()
            before = alone.data(PICTURES[view])
            tab.settle()
            is_logarithmic = data is ON_STEP and label == "Kernel width"
            alone.type(label, tab.typed(label).input_value() if is_logarithmic else values[-1])
            alone.settle()
            assert tab.data(PICTURES[view]) == alone.data(PICTURES[view]) != before
    assert [problem for tab in tabs for problem in tab.problems] == []
