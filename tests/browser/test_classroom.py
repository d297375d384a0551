from .classroom import hold_a_class


def test_no_state_crosses_between_busy_tabs(visit_small):
    hold_a_class(visit_small, size=4)
