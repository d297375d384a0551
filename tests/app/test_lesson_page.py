"""The lesson within the whole page: its buttons, its links, and its way to the other tabs."""

from urllib.parse import urlencode

import pytest

from msd_app.widgets.slider import Slider
from tests.lesson import STEPS


def test_show_me_put_it_back_and_reset(visit):
    user = visit("?step=2")
    opening = user.data(source := STEPS[2][1])
    user.click("It stays")
    with user.changes(source):
        user.click("Show me")
    user.sees("✓ Right")
    user.move(user.shown(Slider)[1].label, 0.9)
    user.sees("You have also moved")
    user.click("Put it back")
    user.sees("✓ Right")
    user.click("Reset step")
    user.wait_for(source, opening)
    assert "✓ Right" not in user.text()


def test_a_link_wins_over_a_step_and_a_step_leaves_the_other_tabs_alone(visit):
    user = visit("?step=2&sigma=0.11")
    assert user.slider("Kernel width").value == 0.11
    user.type("Kernel width", 0.2)
    address = user.address
    assert address["sigma"] == "0.2"
    user.click("Next")
    user.sees("Spread the jump")
    assert user.slider("Kernel width").value == 0.075
    user = visit(urlencode(address))
    assert user.slider("Kernel width").value == 0.2
    user.click("Decompose")
    user.sees("Nearest CFD case")
    assert user.slider("Kernel width").value == 0.11


def test_the_start_leads_to_its_own_model_in_predict(visit):
    user = visit()
    user.click("Open the refined model in Predict")
    assert user.address.items() >= {"tab": "Predict", "model": "refined"}.items()


@pytest.mark.slow
def test_the_step_beyond_airfoils_leads_to_its_flow_in_predict(visit):
    user = visit("?step=9")
    user.click("Front model")
    with user.changes("beyond-front-data", "beyond-standard-data"):
        user.click("Show me")
    user.sees("✓ Right.")
    user.move("Time", 0.7)
    user.sees("The answer is at the orange mark")
    user.click("Open this flow in Predict")
    assert user.address.items() >= {"tab": "Predict", "data": "step"}.items()
    user.sees("a test case, which no model has seen")
