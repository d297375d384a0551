import numpy as np
import pytest

from msd_core import Settings
from msd_core.teaching import comparison, jumps, moves


def test_a_move_ends_where_the_question_says_and_nowhere_else():
    move = moves.Move({"mach": 0.8}, "mach", 0.812345)
    assert move.ends_at(0.8123, 0) and move.ends_at(0.812, 0.001)
    assert not move.ends_at(0.813, 0.001) and not move.ends_at(0.801, 0.001)
    assert move.stops(3) == [0.8, 0.8062, 0.812345]


def test_a_profile_finds_the_steepest_rise_of_a_tanh():
    x = np.linspace(0, 1, 2001)
    profile = comparison.Profile(x, np.tanh((x - 0.6) / 0.05))
    assert profile.steepest == pytest.approx((0.6, 20), rel=1e-3)
    (low, high), (_, top) = comparison.profile_limits([profile])
    assert low <= -1 and 1 < high < 3 and 20 < top < 40


def test_the_largest_jump_is_where_a_sector_switches_on(bundled):
    move = moves.between_cases(bundled.snapshots, "mach", 0.4)
    jump, model = jumps.sharp_jumps(bundled, "paper", move)[0], bundled.model("paper", Settings())
    before, after = (model.predict(**move.opening | {"mach": m}) for m in (jump.before, jump.after))
    assert before.corrections.keys() != after.corrections.keys()
    assert abs(jump.after - jump.before) < 1e-4
