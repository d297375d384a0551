import numpy as np
import pytest

from msd_core import Flow, PaperModel, Settings, decompose, evaluate, mollify_step
from msd_core.airfoil.evaluation.cost import rank_study
from msd_core.teaching.alignment import alignment_effect
from msd_core.teaching.line_cut import line_cut
from msd_core.teaching.moving_step import X, project_step, sample_steps
from msd_core.teaching.neighbours import mach_neighbours, shock_spacing
from msd_core.teaching.overview import sonic_line


def test_all_modes_give_a_snapshot_exactly_and_a_half_stair_between_two():
    assert project_step(0.2, 12).error < 1e-5
    # Half the jump, over one spacing of 0.05.
    assert project_step(0.475, 12).error == pytest.approx(0.5 * np.sqrt(0.05), rel=0.03)


def test_sampled_steps_average_to_the_ramp():
    positions, average = sample_steps(0.5, 2000, Settings())
    assert positions.std() == pytest.approx(0.075, rel=0.05)
    assert np.abs(average - mollify_step(X, 0.5).mollified).max() < 0.03


def test_the_terms_of_a_line_cut_add_up_and_integrate(bundled):
    case = bundled.snapshots.nearest(2, 0.86)
    cut = line_cut(bundled.decompose(case, Settings()), 0.15)
    for terms in (cut.values, cut.gradients):
        np.testing.assert_allclose(
            terms["background"] + terms["ramp"] + terms["sharp"], terms["field"], atol=1e-12
        )
    for name, values in cut.values.items():
        assert np.trapezoid(cut.gradients[name], cut.x) == pytest.approx(
            values[-1] - values[0], abs=2e-3
        )
    ((upstream, downstream),), (shock,) = cut.supports, cut.shocks
    assert upstream < shock < downstream
    assert shock == pytest.approx(cut.x[cut.gradients["field"].argmax()], abs=0.02)


def test_neighbours_share_an_angle_and_their_spacing_is_the_known_one(small):
    cases = mach_neighbours(small.train, {"alpha": 2.1, "mach": 0.79})
    np.testing.assert_allclose(
        cases.parameters, [[2, mach] for mach in (0.73, 0.76, 0.79, 0.82, 0.85)]
    )
    assert shock_spacing(cases).mean() == pytest.approx(2 * 0.03, rel=0.1)


def test_alignment_concentrates_the_energy(small):
    effect = alignment_effect(small.train, Settings())
    assert effect.after.rank_for(0.9) < effect.before.rank_for(0.9)


def test_the_sonic_line_of_a_radial_field_is_a_circle(small):
    x, y = np.meshgrid(small.domain.grid.x, small.domain.grid.y)
    line = sonic_line(Flow(small.domain, x, x, x, np.hypot(x - 0.5, y) / 0.8))
    np.testing.assert_allclose(np.hypot(line[:, 0] - 0.5, line[:, 1]), 0.8, atol=1e-3)


def test_more_modes_lower_the_training_error(small):
    study = rank_study(small.train, small.train, Settings(regression="thin-plate"))
    assert (np.diff(study.means[:, 0]) < 0).all() and study.means[-1, 0] < 1e-4


def test_a_users_own_indicator_is_used(small):
    def nothing_but_a_wall(flow):
        return np.broadcast_to(np.abs(flow.domain.grid.x - 1.2) < 0.01, flow.cp.shape)

    parts = decompose(small[0], small.train, Settings(indicator=nothing_but_a_wall))
    assert list(parts.weights) == ["III", "IV"]


@pytest.mark.parametrize(
    "choice", [{"kernel": "gaussian"}, {"indicator": "compression"}, {"regression": "matern"}]
)
def test_each_alternative_gives_another_working_model(small, choice):
    ours, usual = (
        evaluate(PaperModel(**c).fit(small.train), small.test).rel_l2.mean() for c in (choice, {})
    )
    assert ours != usual and ours < 2 * usual
