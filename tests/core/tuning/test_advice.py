"""A value is recommended for a real gain alone: not for a tie, for noise or for a range's end."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from msd_core import Settings, Trial, cross_validate, load_settings
from msd_core.cli.main import main
from msd_core.tuning import search
from msd_core.tuning.advice import advise
from msd_core.tuning.gain import gain

LINES = 16


def trial_of(settings, errors):
    """Of equally weighted lines."""
    mean = errors.mean()
    group_influences = {"rel_l2": (errors - mean) / len(errors)}
    return Trial("paper", settings, {}, {"rel_l2": mean}, {}, errors, group_influences)


def runner(error_of, noise=0.01, seed=0):
    """Lines differ tenfold among themselves, and each trial disturbs each by `noise`."""
    random, hardness = np.random.default_rng(seed), np.geomspace(0.01, 0.1, LINES)

    def run(candidates):
        for each in candidates:
            yield trial_of(each, error_of(each) * hardness * random.normal(1, noise, LINES))

    return run


def swept(name, run, base=None, values=()):
    trials = list(search.sweep(base or Settings(), name, run, values))
    return advise(trials[0], trials, name), trials


def test_the_margin_is_that_of_a_paired_t_test():
    before, after = np.random.default_rng(1).uniform(0.02, 0.1, (2, LINES))
    found = gain(trial_of(Settings(), after), trial_of(Settings(), before))
    low, high = np.array(stats.ttest_rel(before, after).confidence_interval(0.99)) / before.mean()
    assert (found.share - found.margin, found.share + found.margin) == pytest.approx((low, high))


def test_scattered_cases_each_count_once_and_mach_lines_as_one(small, family):
    old, new = (cross_validate(family, Settings(sigma=each), "refined") for each in (0.075, 0.03))
    held = np.isfinite(old.case_errors)
    low, high = stats.ttest_rel(old.case_errors[held], new.case_errors[held]).confidence_interval(
        0.99
    )
    assert gain(new, old).margin * old.estimate["rel_l2"] == pytest.approx((high - low) / 2)
    assert (
        len(cross_validate(small).group_influences["rel_l2"]) == 5
    )  # of seven lines, the ends stay in


@pytest.mark.parametrize("noise", [0, 0.01, 0.03])
def test_ties_and_noise_get_no_recommendation(noise):
    verdicts = [swept("tau_i", runner(lambda _: 1, noise, seed))[0] for seed in range(20)]
    assert sum(each.recommended is not None for each in verdicts) <= (noise > 0.02)
    if noise < 0.02:
        assert all("no effect between 1e-05 and 0.003" in each.text() for each in verdicts)


def test_a_large_gain_that_one_line_makes_is_neither_recommended_nor_called_no_effect():
    errors = np.r_[1.0, np.full(LINES - 1, 0.1)]
    now, other = trial_of(Settings(), errors), trial_of(Settings(sigma=0.1), errors.clip(0, 0.1))
    advice = advise(now, [other], "sigma")
    assert (advice.recommended, advice.flat) == (None, None)
    assert "cannot tell from noise" in advice.text()


def test_a_difference_within_its_uncertainty_is_undecided_and_not_without_effect():
    errors = np.linspace(0.5, 1.5, LINES)
    lower = 0.94 * errors + 0.2 * np.resize([1, -1], LINES)
    now, other = trial_of(Settings(), errors), trial_of(Settings(sigma=0.1), lower)
    advice = advise(now, [other], "sigma")
    assert (advice.flat, advice.undecided) == (None, (0.075, 0.1))
    assert "cannot decide" in advice.text() and "no effect" not in advice.text()


@given(
    levels=st.lists(st.floats(1, 1.15), min_size=9, max_size=9),
    noise=st.sampled_from([0, 0.01, 0.05, 0.2]),
    first=st.integers(0, 8),
)
def test_from_no_start_inside_a_stated_range_is_another_value_in_it_recommended(
    levels, noise, first
):
    level_at = dict(zip(search.sweep_values(Settings(), "sigma"), levels, strict=True))
    run = runner(lambda each: level_at[each.sigma], noise)
    trials = list(run(Settings(sigma=each) for each in level_at))
    advice = advise(trials[first], trials, "sigma")
    for stated in filter(None, (advice.flat, advice.undecided)):
        inside = [each for each in trials if stated[0] <= each.settings.sigma <= stated[1]]
        assert all(advise(start, trials, "sigma").recommended not in inside for start in inside)
        if stated is advice.flat:
            errors = [each.estimate["rel_l2"] for each in inside]
            assert max(errors) <= 1.02 * min(errors)


def test_of_a_plateau_that_runs_to_the_end_the_middle_is_recommended():
    run = runner(lambda each: 1 if each.tau_s < 0.25 else 2, noise=0)
    advice, trials = swept("tau_s", run, Settings(tau_s=0.6))
    assert (advice.best.settings.tau_s, advice.flat) == (0.11, (0.04, 0.22))
    assert len(trials) == 9 and not advice.open_ends


def test_a_fall_to_the_end_is_followed_or_else_named():
    run = runner(lambda each: 1 + np.log(each.sigma / 0.012) ** 2)
    advice, _ = swept("sigma", run)
    assert 0.01 < advice.best.settings.sigma < 0.016 and not advice.open_ends
    advice, trials = swept("sigma", run, values=[0.03, 0.05])
    assert len(trials) == 3 and "end of the range tried for sigma" in advice.text()
    advice, _ = swept("s1", runner(lambda each: 2 - each.s1))  # it cannot exceed 1
    assert (advice.best.settings.s1, advice.open_ends) == (1, ())


def test_a_joint_search_changes_only_what_matters():
    run = runner(lambda each: 1 + np.log(each.sigma / 0.04) ** 2)
    trials = list(search.suggest(Settings(), run))
    best = advise(trials[0], trials).best.settings
    assert best.departures() == ["sigma"] and best.sigma == pytest.approx(0.04, rel=0.2)


@pytest.fixture
def tune(small_file, tmp_path, capsys):
    def run(flags):
        out = tmp_path / "best.json"
        assert (
            main(["tune", "--grid=60", *flags.split(), f"--data={small_file}", f"--out={out}"]) == 0
        )
        return capsys.readouterr().out, load_settings(out)

    return run


@pytest.mark.slow
def test_the_command_keeps_a_setting_that_has_no_effect(tune):
    output, saved = tune("--sweep tau_i --tau-i 7e-5 --energy 0.99")
    assert saved == Settings(tau_i=7e-5, energy=0.99)
    assert "Keep tau_i = 7e-05" in output and "no effect between 1e-05 and" in output
    assert "best" not in output


def test_the_command_mends_a_planted_sigma(tune):
    output, saved = tune("--sweep sigma --sigma 0.004 --model refined --json")
    result = json.loads(output)
    least = min(each["estimate"]["rel_l2"] for each in result["trials"])
    assert (
        result["best"]["estimate"]["rel_l2"] < 1.1 * least < result["current"]["estimate"]["rel_l2"]
    )
    assert dataclasses.asdict(saved) == result["best"]["settings"]
    assert result["recommended"] and result["best"]["gain"] > result["best"]["uncertainty"] > 0
    assert [each["settings"]["sigma"] for each in result["trials"]] == search.sweep_values(
        Settings(), "sigma"
    )


def test_the_papers_values_are_as_good_as_any_on_rae2822(bundled):
    values = [1e-5, 3.5e-4, 3e-3]  # of which the last has the lowest estimate
    advice, _ = swept("tau_i", lambda each: (bundled.trial("paper", s) for s in each), None, values)
    assert advice.lowest is not advice.current
    assert (advice.recommended, advice.flat, advice.undecided) == (None, (1e-5, 1e-4), (1e-5, 3e-3))
