"""How well predictions meet the shocks of exact Riemann solutions, for docs/fronts-method.md."""

import warnings

import numpy as np

import msd_core as msd
from tests import gas

PROBLEMS = {  # the left pressures and the times of the training cases
    "Sod's tube": (gas.sod, np.linspace(0.5, 2, 6), np.linspace(0.02, 0.18, 17)),
    "Strong shock": (gas.strong, np.linspace(500, 1000, 4), np.linspace(0.002, 0.012, 21)),
}
CELLS = 4  # from the shock to where the states on both sides are read


def errors(model, exact, pl, times):
    """Relative errors of the shock's speed, and of density and pressure behind and ahead of it."""
    found = model.predict_many(pl=pl, time=times)
    places = [msd.locate_fronts(found.isel(case=k), "p").x.max().item() for k in range(len(times))]
    sides = found.isel(case=-1).interp(x=places[-1] + CELLS / len(gas.X) * np.array([-1, 1]))
    ours = np.polyfit(times, places, 1)[0], sides.rho[0], sides.p[0], sides.rho[1], sides.p[1]
    true = exact.shock_speed, exact.shocked_density, exact.pressure, *exact.right
    return abs(np.array(ours, dtype=float) / true - 1)


def run():
    warnings.simplefilter("ignore")
    random = np.random.default_rng(0)
    print("Median and largest error: speed; density and pressure behind; the same ahead")
    for name, (problem, pls, times) in PROBLEMS.items():
        model = msd.FrontModel().fit(gas.exact_runs(problem, pls, times), progress=False)
        later = np.sort(random.uniform(times[-1] / 3, times[-1], (20, 12)))
        unseen = zip(random.uniform(pls[0], pls[-1], 20), later, strict=True)
        found = np.array([errors(model, problem(pl), pl, own) for pl, own in unseen])
        print(name, *(f"{np.median(each):.2%} ({each.max():.2%})" for each in found.T), sep=" | ")
