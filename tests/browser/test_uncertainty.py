"""Uncertain conditions and a matched measurement, in the dashboard."""

PEAK = "Math.max(...Array.from(m.data.y).filter(Number.isFinite))"


def test_a_spread_follows_a_held_drag_and_is_refined_at_rest(visit_small):
    tab = visit_small("?data=tube&tab=Predict&output=uncertainty&p_left=1&time=0.2&msd_spreads=0,0")
    tab.sees("nothing is uncertain")
    peaks = []
    tab.drag(
        "Spread of p_left",
        0.6,
        between=lambda: peaks.append(tab.evaluate("uncertain-front-std-data", PEAK)),
    )
    tab.sees("256 draws.")
    assert peaks[0] < peaks[-1] <= 1.2 * tab.evaluate("uncertain-front-std-data", PEAK)
    tab.page.wait_for_url("**msd_spreads=0.06,0*")
    tab.sees("The model's own error is not included")
    tab.type("p_left", 1.4)
    tab.sees("50% lie outside the training cases")


def test_the_last_step_lays_the_mollified_field_over_the_mean(visit):
    tab = visit("?step=11", fresh=True)
    tab.sees("as sharp as p itself")
    tab.click("It becomes a ramp")
    with tab.changes("uncertain-mean-data", "uncertain-line-p̃ at the best σ"):
        tab.drag("Spread of M∞", 0.25)
    tab.sees("✓ Right.")
    tab.sees("of the change near the shock")
