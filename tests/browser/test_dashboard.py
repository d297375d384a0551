import pytest

DECOMPOSE = "?tab=Decompose"


def test_a_click_on_the_map_selects_a_case_and_the_airfoil_keeps_its_shape(visit_part):
    tab = visit_part(DECOMPOSE)
    for view in ("Learn", "Decompose"):  # a figure must still answer once it has been away
        tab.click(view)
        tab.settle()
    tab.page.mouse.click(*tab.point("cases", 0.8, 5))
    tab.sees("Nearest CFD case: α = 5.00°, M∞ = 0.800 (training)")
    (left, bottom), (right, top) = tab.point("pressure", 0, 0), tab.point("pressure", 1, 1)
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    assert right - left > 120
