from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from msd_core import Grid, MsdError, RefinedModel, Settings, StandardModel, evaluate, to_grid
from msd_core.airfoil.decomposition.curved import (
    FrameShape,
    curved_frame,
    place,
    split_along,
    weight_profile,
)
from msd_core.airfoil.decomposition.fronts import locate_fronts, sides_of
from msd_core.airfoil.decomposition.indicator import largest_score, raw_score
from msd_core.airfoil.evaluation.coverage import coverage
from msd_core.airfoil.models.guides import fronts_of
from msd_core.airfoil.parameters import FLIGHT, skewed_transform
from msd_core.numerics.kernels import support_radius
from msd_core.numerics.parameters import Space
from msd_core.numerics.spline import design_of
from tests.synthetic import make_dataset, shock_position


@pytest.fixture(scope="module")
def model(bundled):
    return bundled.calibrated(Settings())


def test_accuracy_on_the_bundled_test_cases(bundled):
    scores, test = bundled.scores("refined", Settings(), "test"), bundled.snapshots.test
    paper = bundled.scores("paper", Settings(), "test")
    assert scores.rel_l2.mean() <= paper.rel_l2.mean() / 3
    assert scores.cp_mae.mean() <= paper.cp_mae.mean() / 4
    assert np.nanmedian(np.abs(scores.position_error)) < bundled.domain.grid.dx / 4
    fair = evaluate(StandardModel(regression="skewed", energy=1).fit(bundled.snapshots.train), test)
    band = np.digitize(test.parameters[:, 1], [0.7, 0.8])
    for inside in (band == k for k in range(3)):
        assert scores.rel_l2[inside].mean() < fair.rel_l2[inside].mean()
        assert scores.cp_mae[inside].mean() < fair.cp_mae[inside].mean()


def largest_step(model, start, end, count):
    fields = (model.predict(*point).cp for point in np.linspace(start, end, count).tolist())
    previous, steps = next(fields), []
    for field in fields:
        steps.append(np.abs(field - previous).max())
        previous = field
    return max(steps)


@pytest.mark.parametrize(
    ("start", "end"), [((1, 0.70), (1, 0.76)), ((1, 0.63), (5, 0.63)), ((3.2, 0.85), (3.2, 0.9))]
)
def test_fields_are_continuous_where_the_papers_model_pops(bundled, model, start, end):
    """A continuous field's largest step shrinks with the stride; a pop does not."""
    assert largest_step(model, start, end, 401) < 0.3 * largest_step(model, start, end, 101)
    paper = bundled.model("paper", Settings())
    assert largest_step(paper, start, end, 401) > 0.5 * largest_step(paper, start, end, 101)


def test_the_split_is_exact_and_takes_the_shock_out(bundled, model):
    snapshot = bundled.snapshots[bundled.snapshots.nearest(2, 0.86)]
    mollified, corrections = model.split(snapshot)
    np.testing.assert_allclose(mollified + sum(corrections.values()), snapshot.values, atol=0.01)
    away = np.abs(bundled.domain.grid.y) > 0.15
    raw, smooth = (np.abs(np.diff(field[away])).max() for field in (snapshot.values, mollified))
    assert smooth < 0.2 * raw


def test_with_all_modes_training_cases_are_reproduced(small):
    assert evaluate(RefinedModel(energy=1).fit(small.train), small.train).rel_l2.max() < 1e-4


def test_a_front_is_located_between_the_nodes(small):
    snapshot, grid, settings = small[17], small.domain.grid, Settings()
    score, largest = raw_score(snapshot, settings), largest_score(small.train, settings)
    fronts = locate_fronts(score, largest, grid, settings)
    assert list(fronts) == ["upper"]
    y = grid.y[grid.y > 0]
    error = fronts["upper"][0] - shock_position(snapshot.case.alpha, snapshot.case.mach, y)
    assert np.ptp(error[(y > 0.1) & (y < 0.5)]) < 0.4 * grid.dx


def test_a_grid_finer_than_the_mesh_does_not_roughen_the_front():
    def scatter(side):
        training, y = to_grid(make_dataset(2, 4, 0), grid := Grid(side, side)), grid.y[grid.y > 0]
        fronts = fronts_of(training, Settings()).branches["upper"][:, 0]
        errors = fronts - shock_position(*training.parameters.T[:, :, None], y)
        return errors[:, (y > 0.1) & (y < 0.4)].std()

    assert scatter(500) < 1.2 * scatter(250)


def test_a_curved_frame_carries_a_shock_to_another_front(bundled):
    grid, settings = bundled.domain.grid, Settings(sigma=0.03)
    side = sides_of(grid, settings)["upper"]
    shape, profile = FrameShape(support_radius(settings)), weight_profile(settings)
    frames, fields = [], []
    for front in (0.7 + 0.1 * grid.y**2, 0.7131 + 0.09 * grid.y**2):
        frames.append(curved_frame(front[None, side.rows], side, grid, shape))
        fields.append(np.tanh((grid.x - front[:, None]) / 0.02))
    (_, first), (smooth, _) = (
        split_along(field, {"upper": frame}, {"upper": side}, grid, profile, 1e-3)
        for field, frame in zip(fields, frames, strict=True)
    )
    rebuilt = smooth + place(first["upper"], frames[1], side, grid)
    assert np.abs(rebuilt - fields[1]).max() < 0.02 < 0.5 < np.abs(fields[0] - fields[1]).max()


@pytest.mark.parametrize("change", [{"sigma": 0.03}, {"s0": 0.3}, {"tau_i": 0.1}])
def test_sigma_and_the_thresholds_drive_it(small, change):
    before, after = (RefinedModel(**c).fit(small.train).predict(1.3, 0.79) for c in ({}, change))
    assert np.abs(before.mollified - after.mollified).max() > 1e-3 * before.scale


def test_a_ninety_percent_band_covers_about_ninety_percent(bundled, model):
    check = coverage(model, bundled.snapshots.train, bundled.snapshots.test, 0.9)
    assert len(check.shares) == 7
    assert {kind: share for kind, share in check.shares.items() if not 0.85 <= share <= 0.95} == {}
    assert check.rank_correlation > 0.6


def test_bands_widen_with_the_level_and_between_cases(model):
    between, at_case = model.predict(3.25, 0.79), model.predict(3, 0.78)
    narrow, wide = model.band(between, 0.6), model.band(between, 0.95)
    assert (narrow.cp < wide.cp).all()
    assert wide.shocks["upper"][0] < narrow.shocks["upper"][0] < narrow.shocks["upper"][1]
    assert model.band(at_case).expected_error < narrow.expected_error


def test_suggested_cases_lower_the_expected_error(model):
    bars, space = model.error_bars_, model.context_.space
    suggested = bars.next_cases(space, 3)
    assert len(np.unique(suggested, axis=0)) == 3
    before, after = (bars.expected_error(space, suggested, added) for added in (None, suggested))
    assert (after < 0.3 * before).all()


def test_remoteness_is_the_kriging_deviation():
    """Between two cases of a dense line it rises from zero, symmetrically, in step with the gap."""

    def midway(count):
        line = np.column_stack([np.zeros(count), np.linspace(0, 1, count)])
        queries = [[0, 0.5 + share / (count - 1)] for share in (0, 0.25, 0.5, 0.75)]
        space = Space(FLIGHT, line)
        design = design_of(space, skewed_transform(space))
        return design.error_factors(np.array(queries)).distance_factor / design.transform[1, 1]

    at_case, quarter, middle, three_quarters = midway(21)
    assert at_case < 1e-6 < quarter < middle
    assert quarter == pytest.approx(three_quarters, rel=1e-3)
    assert midway(41)[2] == pytest.approx(middle / 2, rel=1e-2)


def test_threads_get_the_same_bands(bundled, model):
    conditions = np.tile(bundled.snapshots.test.parameters, (30, 1))[:, None]
    expected_error = partial(model.error_bars_.expected_error, model.context_.space)
    alone = [expected_error(each) for each in conditions[:100]]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(expected_error, conditions))
    np.testing.assert_allclose(together, alone * 30, rtol=1e-6)


def test_misuse_of_bands_is_explained(small, model):
    fitted = RefinedModel().fit(small.train)
    with pytest.raises(MsdError, match="Call calibrate"):
        fitted.band(fitted.predict(1, 0.8))
    with pytest.raises(MsdError, match="same snapshots"):
        fitted.calibrate(small.test)
    with pytest.raises(MsdError, match="level must be"):
        model.band(model.predict(1, 0.8), 90)
    few = small.train.select(small.train.parameters[:, 1] < 0.8)
    with pytest.raises(MsdError, match="7 or more"):
        RefinedModel().fit(few).calibrate(few)


def test_lift_agrees_with_the_solvers(bundled, model):
    test = bundled.snapshots.test
    lifts = model.predict_many(*test.parameters.T, fields=False).loads.lift
    errors = lifts - [each.case.cl for each in test]
    assert len(errors) == 100
    assert np.abs(errors).mean() < 0.002
