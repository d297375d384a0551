import holoviews as hv
import numpy as np
import pytest
from bokeh.models import LinearColorMapper, Plot
from bokeh.plotting import figure as plain_figure

import msd_core as msd
from msd_core.plot import cases, errors, show, style
from msd_core.plot.airfoil import mesh, palette


@pytest.fixture(scope="module", params=["small", "family"])
def things(request):
    snapshots = request.getfixturevalue(request.param)
    train, case = snapshots.train, snapshots.test[0]
    models = {"paper": msd.PaperModel().fit(train), "refined": msd.RefinedModel().fit(train)}
    return {
        "dataset": request.getfixturevalue(f"{request.param}_dataset"),
        "snapshots": snapshots,
        "case": case.case,
        "snapshot": case,
        "decomposition": msd.decompose(case, train),
        "prediction": models["refined"].predict(**case.case.condition),
        "model": models["paper"],
        "scores": {name: msd.evaluate(each, snapshots.test) for name, each in models.items()},
        "trials": [msd.cross_validate(train, msd.Settings(sigma=each)) for each in (0.1, 0.05)],
    }


def images(figure):
    return [each.dimension_values(2, flat=False) for each in figure.traverse(specs=[hv.Image])]


@pytest.mark.slow
def test_everything_renders(things):
    drawn = {name: hv.render(show(each)) for name, each in things.items()}
    counts = {name: len(list(each.select({"type": Plot}))) for name, each in drawn.items()}
    assert list(counts.values()) == [2, 2, 1, 3, 4, 2, 4, 4, 3]


def test_figures_hold_the_objects_own_numbers(things):
    parts, trials = things["decomposition"], things["trials"]
    whole, mollified, sharp, weight = images(show(parts))
    np.testing.assert_allclose(whole, parts.snapshot.cp, atol=1e-5)
    np.testing.assert_allclose(mollified + sharp, whole, atol=1e-5)
    np.testing.assert_allclose(weight, parts.weight, atol=1e-6)
    curve = show(trials).traverse(specs=[hv.Curve])[0]
    assert curve.array().tolist() == [
        [t.settings.sigma, t.estimate["rel_l2"]] for t in trials[::-1]
    ]


@pytest.mark.slow
def test_figures_compose_restyle_and_save(things, tmp_path):
    field, *_ = show(things["prediction"], against=things["snapshot"])
    marked = (field * hv.Points([(0.5, 0.3)])).opts(title="Mine", width=555)
    assert (hv.render(marked).title.text, hv.render(marked).width) == ("Mine", 555)
    hv.save(marked + show(things["scores"]["paper"]), tmp_path / "figure.html")
    assert "Mine" in (tmp_path / "figure.html").read_text("utf-8")


@pytest.mark.slow
def test_no_two_figures_share_a_bokeh_model(small):
    """A model can be on one page only, so sharing one breaks the second tab of a server."""
    figures = [hv.render(show(small[0])) for _ in range(2)] + [plain_figure() for _ in range(2)]
    for plain in figures[2:]:
        style.add_colour_bar(plain, LinearColorMapper())
    models = [model for each in figures for model in each.references()]
    assert len(set(models)) == len(models)


def test_a_mesh_is_rasterized_anew_for_each_zoom():
    points = np.random.default_rng(0).uniform([-1, -1], [2, 1], (20_000, 2))
    values = 2 * points[:, 0] - points[:, 1]
    figure = mesh.zoomable(mesh.Mesh(points), values, np.eye(2), "", palette.ERROR_SCALE)
    for width in (1, 1e-3):
        figure.event(x_range=(0.3, 0.3 + width), y_range=(0.1, 0.1 + width / 2))
        x, y, found = figure[()].traverse(specs=[hv.Image])[0].array().T
        assert np.ptp(x) == pytest.approx(width, rel=0.01)
        np.testing.assert_allclose(found, 2 * x - y, atol=0.01 * width)


def test_selections_pick_the_cases_that_are_drawn_there():
    square = [0, 1, 1, 0], [0, 0, 1, 1]
    assert cases.inside(np.array([[0.5, 0.5], [1.5, 0.5]]), *square).tolist() == [True, False]
    samples = {"paper": np.array([1e-9, 0.02, 0.1])}  # the first is drawn in the lowest bin
    assert errors.within(samples, "paper", 0.05, 5e-5).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("snapshot", {"field": "rho"}, "Choose"),
        ("snapshot", {"colour": "red"}, "Choose from field"),
        ("model", {"mode": 999}, "Choose from 1 to"),
        ("scores", {"across": "flap"}, "alpha, mach"),
        ("nothing", {}, "no figure for this NoneType"),
    ],
)
def test_misuse_is_explained(things, name, options, message):
    with pytest.raises(msd.MsdError, match=message):
        show(things.get(name), **options)
