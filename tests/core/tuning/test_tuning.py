import dataclasses
import json

import numpy as np
import pytest

from msd_core import Dataset, Grid, MsdError, Settings, cross_validate, load_settings, to_grid
from msd_core.airfoil.models import paper
from msd_core.cli.main import main
from msd_core.numerics.folds import make_folds
from msd_core.tuning import search
from msd_core.tuning.advice import best_of
from tests.synthetic import cloud, make_case, outline


def test_folds_hold_out_whole_inner_mach_lines(bundled):
    training = bundled.snapshots.train
    mach, folds = training.parameters[:, 1].round(6), make_folds(training.space)
    for mask in folds.held_out:
        assert not set(mach[mask]) & set(mach[~mask])
    np.testing.assert_array_equal(sum(folds.held_out), (mach > 0.62) & (mach < 0.9))


@pytest.mark.parametrize("layout", ["scattered", "alpha only", "mach only", "two by three"])
def test_other_layouts_can_be_cross_validated(layout):
    share, points = np.linspace(0, 1, 14), cloud(60)
    conditions = {
        "scattered": zip(
            np.random.default_rng(0).uniform(0, 4, 14), 0.7 + 0.1 * share, strict=True
        ),
        "alpha only": ((4 * each, 0.8) for each in share),
        "mach only": ((2, 0.7 + 0.1 * each) for each in share),
        "two by three": ((alpha, mach) for alpha in (1, 2) for mach in (0.75, 0.76, 0.77)),
    }[layout]
    dataset = Dataset([make_case(*each, points) for each in conditions], outline())
    assert (
        0 < cross_validate(to_grid(dataset, Grid(50, 50)), model="refined").estimate["rel_l2"] < 0.1
    )


def test_too_few_cases_are_refused(small):
    with pytest.raises(MsdError, match="at least 6"):
        cross_validate(small.select(range(4)))


def test_test_cases_play_no_part(small_dataset, small):
    spoiled = [
        dataclasses.replace(c, cp=c.cp * (9 if c.is_test else 1)) for c in small_dataset.cases
    ]
    other = to_grid(Dataset(spoiled, outline()), small.domain.grid)
    assert cross_validate(other).estimate == pytest.approx(cross_validate(small).estimate)


def test_each_fold_calibrates_on_its_own_cases(small, monkeypatch):
    sizes, original = [], paper.largest_score
    monkeypatch.setattr(
        paper, "largest_score", lambda cases, s: (sizes.append(len(cases)), original(cases, s))[1]
    )
    cross_validate(small, Settings(sigma=0.0811))
    assert sorted(sizes) == [20, 25]


@pytest.mark.parametrize("model", ["paper", "refined"])
def test_the_estimate_is_close_to_the_test_error_and_does_not_flatter(bundled, model):
    estimate = cross_validate(bundled.snapshots, model=model).estimate["rel_l2"]
    assert 1 <= estimate / bundled.scores(model, Settings(), "test").rel_l2.mean() < 1.35


def test_the_joint_search_closes_in_on_a_known_optimum():
    def run(candidates):
        for each in candidates:
            miss = np.log(each.sigma / 0.04) ** 2 + np.log(each.s0 / 0.1) ** 2
            yield search.Trial("paper", each, {}, {"rel_l2": miss}, {}, np.empty(0))

    trials = list(search.suggest(Settings(energy=0.99), run))
    best = best_of(trials).settings
    assert len(trials) == search.SEARCH_TRIALS and trials[0].settings == Settings(energy=0.99)
    assert (best.sigma, best.s0, best.energy) == pytest.approx((0.04, 0.1, 0.99), rel=0.35)


def tune(small_file, capsys, *flags):
    assert (
        main(["tune", "--data", str(small_file), "--grid", "50", "--json", *map(str, flags)]) == 0
    )
    return json.loads(capsys.readouterr().out)


def test_the_command_saves_settings_that_other_commands_take(small_file, tmp_path, capsys):
    result = tune(small_file, capsys, "--trials", 4, "--out", tmp_path / "best.json")
    assert dataclasses.asdict(load_settings(tmp_path / "best.json")) == result["best"]["settings"]
    again = tune(small_file, capsys, "--trials", 1, "--settings", tmp_path / "best.json")
    assert again["trials"] == [result["best"]]


@pytest.mark.slow
def test_a_command_says_when_settings_were_tuned_for_another_model(small_file, tmp_path, capsys):
    tune(small_file, capsys, "--trials", 1, "--model", "refined", "--out", tmp_path / "best.json")
    flags = ["--data", str(small_file), "--grid", "50", "--settings", f"{tmp_path}/best.json"]
    for more, is_told in (([], True), (["--model", "refined"], False)):
        assert main(["fit", *flags, *more, "--out", f"{tmp_path}/m.nc"]) == 0
        assert ("Add --model refined" in capsys.readouterr().err) == is_told
