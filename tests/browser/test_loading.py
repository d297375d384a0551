"""A page comes alive in whatever order its parts finish loading."""

import pytest

# Each holds something back until the test calls `proceed`.
HELD_BACK = """{
  let [real, held] = [window.FUNCTION, []]
  window.FUNCTION = (action, ...rest) =>
    held && CONDITION ? held.push(action) : real(action, ...rest)
  window.proceed = () => {
    for (const action of held) real(action)
    held = null
  }
}"""
DELAYS = {
    "hidden tab": ("requestAnimationFrame", "true"),
    "late paint": ("setTimeout", "action.name === 'release'"),  # see figure_pane.py
}


@pytest.mark.parametrize("delay", DELAYS)
def test_a_page_whose_figures_are_painted_last_comes_alive(visit_small, delay):
    function, condition = DELAYS[delay]
    visit_small("?tab=Decompose").settle()  # so that the next page arrives with its figures
    script = HELD_BACK.replace("FUNCTION", function).replace("CONDITION", condition)
    tab = visit_small("?tab=Decompose", fresh=True, script=script)
    tab.page.wait_for_function("() => window.mollifiedSharp?.settled !== undefined", polling=100)
    tab.page.wait_for_timeout(1500)
    assert not tab.page.evaluate("Bokeh.documents[0].is_idle")
    tab.page.evaluate("proceed()")
    tab.settle()
    with tab.changes("sharp-data"):
        tab.slider("Mach number").press("End")


def test_an_address_that_changes_while_the_page_loads_is_followed(visit_small):
    leave = "if (window === top) history.pushState(null, '', '?step=2')"
    tab = visit_small("?step=1", fresh=True, script=leave)
    tab.sees("position is random")
    tab.settle()
    assert "step=2" in tab.page.url
