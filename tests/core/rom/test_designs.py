"""Databases laid out unlike the bundled ones."""

from dataclasses import replace

import numpy as np
import pytest

from msd_core import (
    Dataset,
    Grid,
    PaperModel,
    RefinedModel,
    Settings,
    StandardModel,
    cross_validate,
    evaluate,
    load_model,
    save_dataset,
    save_model,
    to_grid,
)
from msd_core.airfoil.decomposition.fronts import locate_fronts
from msd_core.airfoil.models.catalogue import MODELS
from msd_core.cli.main import main
from tests.synthetic import cloud, make_case, outline

POINTS, GRID = cloud(50), Grid(50, 50)
SPLINES = [
    StandardModel(regression="thin-plate"),
    PaperModel(regression="skewed"),
    RefinedModel(),
    RefinedModel(regression="skewed"),
]


def dataset_at(conditions):
    return Dataset([make_case(*each, POINTS) for each in conditions], outline())


@pytest.fixture(scope="module")
def crowded(small_dataset):
    twin = small_dataset.cases[17]
    twin = replace(twin, mach=twin.mach + 2e-6, cp=1.01 * twin.cp)
    return replace(small_dataset, cases=(*small_dataset.cases, twin))


@pytest.mark.parametrize("model", SPLINES, ids=repr)
def test_two_cases_at_nearly_one_condition_do_no_harm(small, crowded, model):
    before = evaluate(model.fit(small.train), small.test)
    with pytest.warns(UserWarning, match="nearly the same condition"):
        model.fit(to_grid(crowded, small.domain.grid).train)
    after = evaluate(model, small.test)
    assert after.rel_l2.mean() <= 1.1 * before.rel_l2.mean()
    assert after.wall_cp_mae.mean() <= 1.1 * before.wall_cp_mae.mean()


@pytest.mark.slow
def test_the_command_says_that_it_merges_them(crowded, tmp_path, capsys):
    save_dataset(crowded, tmp_path / "d.nc")
    assert (
        main(f"fit --data {tmp_path}/d.nc --grid 40 --model refined --out {tmp_path}/m".split())
        == 0
    )
    assert capsys.readouterr().err.count("nearly the same condition") == 1


SHARES = np.linspace(0, 1, 11)
DESIGNS = {  # the cases, a condition among them, and one in an empty corner of their box
    "diagonal": ([(4 * s, 0.7 + 0.1 * s) for s in SHARES], (1.05, 0.725), (3, 0.72)),
    "cross": (
        [(4 * s, 0.75) for s in SHARES] + [(2, 0.7 + 0.1 * s) for s in SHARES if s != 0.5],
        (2.6, 0.76),
        (3.6, 0.79),
    ),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("design", DESIGNS)
def test_an_empty_corner_is_extrapolation(design, name, tmp_path, capsys):
    conditions, inside, outside = DESIGNS[design]
    model = MODELS[name]().fit(to_grid(dataset_at(conditions), GRID))
    save_model(model, tmp_path / "m.nc")
    for (alpha, mach), expected in ((inside, False), (outside, True)):
        assert model.predict(alpha, mach).extrapolated == expected
        command = f"predict {tmp_path}/m.nc --alpha {alpha} --mach {mach} --out {tmp_path}/p.csv"
        assert main(command.split()) == 0
        assert ("outside the training cases" in capsys.readouterr().err) == expected


@pytest.mark.slow
def test_a_poor_model_is_called_poor_and_a_good_one_is_not(tmp_path, capsys):
    save_dataset(dataset_at((2, mach) for mach in np.linspace(0.6, 0.95, 9)), tmp_path / "d.nc")
    flags = ["--data", f"{tmp_path}/d.nc", "--grid", "60"]
    assert main(["evaluate", *flags]) == 0
    warnings = capsys.readouterr().err
    assert "Standard POD is poor" in warnings and "likely cause" in warnings
    for name, is_poor in (("standard", True), ("refined", False)):
        assert main(["fit", *flags, "--model", name, "--out", f"{tmp_path}/m.nc"]) == 0
        assert ("is poor" in capsys.readouterr().err) == is_poor


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 3, 8])
def test_any_number_of_parameters(count, tmp_path):
    shares = np.random.default_rng(count).uniform(-1, 1, (10 + 8 * count, 8))
    shares[:, count:], shares[-4:] = 0, 0.5 * shares[-4:] * (np.arange(8) < count)
    cases = [
        make_case(
            *(2 + 2 * alpha, 0.78 + 0.05 * mach, POINTS, k >= len(shares) - 4, 0.03 * sum(others)),
            parameters={
                f"p{n}": 10.0**n * each for n, each in enumerate(others[: max(count - 2, 0)])
            },
        )
        for k, (mach, alpha, *others) in enumerate(shares.tolist())
    ]
    snapshots = to_grid(Dataset(cases, outline()), GRID)
    for kind, bound in ((StandardModel, 0.15), (PaperModel, 0.15), (RefinedModel, 0.05)):
        save_model(model := kind().fit(snapshots.train), tmp_path / "m.nc")
        assert evaluate(load_model(tmp_path / "m.nc"), snapshots.test).rel_l2.mean() < bound
    assert 0 < cross_validate(snapshots, model="refined").estimate["rel_l2"] < 0.1
    bars, space = model.calibrate(snapshots.train).error_bars_, snapshots.train.space
    suggested = bars.next_cases(space, 2)
    assert ((suggested >= space.low) & (suggested <= space.high + 1e-9)).all()
    assert 0 < model.band(model.predict(**cases[-1].condition)).lift < 0.1


def test_neither_side_is_special(bundled):
    dataset, flip = bundled.dataset, np.array([1, -1])
    chosen = np.random.default_rng(0).permutation(341)[:60]
    training = [case for case in dataset.cases if not case.is_test]
    cases = [training[k] for k in chosen] + [case for case in dataset.cases if case.is_test][:20]
    points = cases[0].points * flip
    mirrored = [replace(case, alpha=-case.alpha, v=-case.v, points=points) for case in cases]

    def errors(cases, airfoil):
        snapshots = to_grid(Dataset(cases, airfoil), Grid(120, 120))
        scores = evaluate(RefinedModel().fit(snapshots.train), snapshots.test)
        return scores.means() | scores.solver_means()

    expected = errors(cases, dataset.airfoil)
    assert errors(mirrored, dataset.airfoil * flip) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("second", [0.6, 2.0])
def test_the_front_is_the_first_of_two_shocks_whichever_is_stronger(second):
    grid = Grid()
    x, y = np.meshgrid(grid.x, grid.y)
    first, gap = 0.3 + 0.1 * y, 0.3 - 0.1 * y
    score = np.exp(-(((x - first) / 0.01) ** 2)) + second * np.exp(
        -(((x - first - gap) / 0.01) ** 2)
    )
    fronts = locate_fronts((score * (y > 0)).astype(np.float32), 2.0, grid, Settings())
    assert list(fronts) == ["upper"]
    expected = np.array([first, gap])[:, grid.y > 0, 0]
    np.testing.assert_allclose(fronts["upper"], expected, atol=grid.dx)


def test_a_second_shock_that_moves_by_itself_stays_sharp():
    points = cloud(110)

    def two_shocks(alpha, mach, is_test=False):
        first = make_case(0, mach, points, shift=-0.1)
        second = make_case(0, mach, points, shift=0.04 * alpha)
        flow = {k: (getattr(first, k) + getattr(second, k)) / 2 for k in ("cp", "u", "local_mach")}
        return replace(first, alpha=alpha, is_test=is_test, **flow)

    cases = [
        two_shocks(alpha, mach) for alpha in (0.0, 1, 2, 3) for mach in (0.76, 0.79, 0.82, 0.85)
    ]
    cases.append(two_shocks(1.5, 0.805, True))
    snapshots, x = to_grid(Dataset(cases, outline()), Grid(150, 150)), np.linspace(0.54, 0.7, 33)
    true, ours, plain = (
        np.gradient(snapshots.domain.grid.sample(cp, x, 0 * x + 0.2))
        for cp in (
            snapshots[-1].cp,
            *(
                each.fit(snapshots.train).predict(1.5, 0.805).cp
                for each in (RefinedModel(), StandardModel(regression="thin-plate"))
            ),
        )
    )
    print(true, ours, plain)
    assert ours.max() > 0.85 * true.max() > plain.max()
    assert x[ours.argmax()] == pytest.approx(x[true.argmax()], abs=0.016)
