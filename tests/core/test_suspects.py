"""Bad cases are named, and never dropped unasked."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from msd_core import Dataset, Grid, StandardModel, save_dataset, to_grid
from msd_core.cli.main import main
from msd_core.numerics.parameters import Space
from msd_core.numerics.suspects import find_suspects

FAULTS = {
    "scaled": lambda values, case: 0.9 * values[case],
    "stale": lambda values, case: values[case - 3],
    "unconverged": lambda values, case: 0.8 * values[case] + 0.2 * values.mean(axis=0) + 0.01,
}


@pytest.fixture(scope="module", params=["bundled", "naca"])
def clean(request):
    training = request.getfixturevalue(request.param).training
    return training.space, training.sample()


def test_a_clean_database_has_none(clean):
    assert find_suspects(*clean) == ()


@pytest.mark.parametrize("fault", FAULTS)
def test_two_bad_cases_are_both_named_and_no_other(clean, fault):
    space, values = clean[0], clean[1].copy()
    planted = [int(space.distances(space.named(space.at_shares(s))).argmin()) for s in (0.3, 0.55)]
    for case in planted:
        values[case] = FAULTS[fault](clean[1], case)
    assert {each.index for each in find_suspects(space, values)} == set(planted)


@pytest.mark.parametrize(("factor", "are_named"), [(0.85, True), (1.002, False)])
def test_both_branches_of_a_hysteresis_are_named(bundled, factor, are_named):
    space, values = bundled.training.space, bundled.training.sample()
    cases = [bundled.training.nearest(alpha, 0.74) for alpha in (6, 7, 8)]
    twins = Space(space.parameters, np.vstack([space.points, space.points[cases] + [0.05, 0]]))
    found = find_suspects(twins, np.vstack([values, factor * values[cases]]))
    assert [each.index for each in found] == ([*cases, 341, 342, 343] if are_named else [])


def spoiled(dataset):
    cases = list(dataset.cases)
    cases[17] = replace(cases[17], cp=0.9 * cases[17].cp + 0.05)
    return Dataset(cases, dataset.airfoil)


def test_fitting_warns_and_one_call_leaves_the_case_out(small_dataset):
    training = to_grid(spoiled(small_dataset), Grid(50, 50)).train
    with pytest.warns(UserWarning, match=r"suspect.*α = 2.00°, M∞ = 0.790.*without_suspects"):
        assert len(StandardModel().fit(training).parameters_) == 35
    with warnings.catch_warnings(action="error"):
        assert len(StandardModel().fit(training.without_suspects()).parameters_) == 34


@pytest.mark.slow
def test_the_command_warns_and_one_flag_leaves_the_case_out(small_dataset, tmp_path, capsys):
    save_dataset(spoiled(small_dataset), tmp_path / "bad.nc")
    command = ["fit", f"--data={tmp_path}/bad.nc", "--grid=50", f"--out={tmp_path}/m.nc"]
    for flags, said, count in (([], "is suspect", 35), (["--without-suspects"], "Dropped as", 34)):
        assert main([*command, *flags]) == 0
        output = capsys.readouterr()
        assert said in output.err and "M∞ = 0.790" in output.err and f"of {count} " in output.out
