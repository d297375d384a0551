from .classroom import hold_a_class


def test_no_state_crosses_between_busy_tabs(visit):
    hold_a_class(visit, size=6)
