"""A class on one server: some drag, two refit, the rest watch."""

DRAG = """async (slider, values) => {
  for (const value of values) {
    slider.value = value
    slider.dispatchEvent(new Event("input"))
    await new Promise((resolve) => setTimeout(resolve, 30))
  }
}"""
PICTURES = {"Decompose": "mollified-data", "Predict": "prediction-data"}


def hold_a_class(visit, size):
    """Each tab must end on what a lone tab shows for its last slider value."""
    sweep = [0.62 + 0.007 * step for step in range(40)]
    plans = [("Predict", "Kernel width", [0.03, 0.14, last]) for last in (0.045, 0.11)]
    plans += [
        (("Decompose", "Predict")[k % 2], "Mach number", [*sweep, round(0.7 + 0.02 * k, 2)])
        for k in range(size // 3)
    ]
    plans += [("Decompose", "Mach number", [])] * (size - len(plans))
    tabs = []
    for view, _, _ in plans:
        tabs.append(visit(f"?tab={view}&alpha=2&mach=0.86"))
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
            alone.click("Reset to the paper's values")
            alone.click(view)
            alone.type("Mach number", 0.86)
            alone.settle()
            before = alone.data(PICTURES[view])
            alone.type(label, values[-1])
            for each in (alone, tab):
                each.settle()
            assert tab.data(PICTURES[view]) == alone.data(PICTURES[view]) != before
    assert [problem for tab in tabs for problem in tab.problems] == []
