"""Small airfoil data: generated flows with a known shock position, and a part of RAE2822."""

from dataclasses import replace

import numpy as np
import shapely

from msd_core import Case, Dataset, Grid, load_dataset

QUICK_GRID = Grid(125, 125)


def rae2822_part():
    """Real shocks in a third of the cases: whole degrees up to 5°, and 25 test cases."""
    whole = load_dataset()
    training = [each for each in whole.cases if not each.is_test and each.alpha in range(6)]
    tests = [each for each in whole.cases if each.is_test and each.alpha < 5][::2][:25]
    return replace(whole, cases=(*training, *tests))


def naca_family_part():
    """Real shapes in a fifth of the cases."""
    whole = load_dataset("naca-family")
    return replace(whole, cases=whole.cases[::5])


def outline(count=60, thickness=0.12):
    """A symmetric NACA airfoil: trailing edge, upper surface, leading edge, lower surface."""
    x = (1 + np.cos(np.linspace(0, np.pi, count))) / 2
    y = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    y[0] = 0
    y *= thickness / 0.12
    return np.column_stack([np.r_[x, x[-2::-1]], np.r_[y, -y[-2::-1]]])


def cloud(side=90, seed=0, thickness=0.12):
    """Jittered points around the airfoil, a little beyond the paper's window."""
    x, y = np.meshgrid(np.linspace(-0.6, 1.6, side), np.linspace(-1.1, 1.1, side))
    points = np.column_stack([x.ravel(), y.ravel()])
    points += np.random.default_rng(seed).uniform(-0.4, 0.4, points.shape) / side
    wall = outline(thickness=thickness)
    outside = ~shapely.contains_xy(shapely.Polygon(wall).buffer(0.005), points)
    return np.vstack([points[outside], wall[:-1]])


def shock_position(alpha, mach, y):
    return 0.3 + 2 * (mach - 0.7) + 0.02 * alpha + 0.15 * y


def make_case(alpha, mach, points, is_test=False, shift=0.0, **members):
    """A pocket of fast flow over the airfoil, closed by a leaning shock, `shift` further aft."""
    x, y = points.T
    ahead = 0.5 - 0.5 * np.tanh((x - shift - shock_position(alpha, mach, y)) / 0.02)
    pocket = ahead * (0.5 + 0.5 * np.tanh(x / 0.2)) * np.exp(-((y / 0.55) ** 2)) * (y > 0)
    speed = 1 + (0.5 + 0.02 * alpha) * pocket - np.exp(-(x**2 + y**2) / 0.004)
    return Case(
        alpha=float(alpha),
        mach=float(mach),
        is_test=is_test,
        points=points,
        cp=1 - speed**2,
        u=speed * np.cos(np.radians(alpha)),
        v=speed * np.sin(np.radians(alpha)),
        local_mach=mach * speed,
        **members,
    )


def make_dataset(alphas=5, machs=7, tests=8, side=90):
    points, random = cloud(side), np.random.default_rng(1)
    cases = [
        make_case(alpha, mach, points)
        for alpha in np.linspace(0, 4, alphas)
        for mach in np.linspace(0.7, 0.88, machs).round(6)
    ]
    held_out = random.uniform([0, 0.7], [4, 0.88], (tests, 2)).round(4)
    cases += [make_case(alpha, mach, points, is_test=True) for alpha, mach in held_out]
    return Dataset(cases, outline(), "generated")


def make_sweep(values, shift_of, side=60):
    """Over a Reynolds number alone, which moves the shock. Every fourth case is for testing."""
    points = cloud(side)
    cases = [
        make_case(2, 0.79, points, k % 4 == 2, shift_of(value), parameters={"reynolds": value})
        for k, value in enumerate(map(float, values))
    ]
    return Dataset(cases, outline(), "sweep")


def shaped_case(alpha, mach, thickness, points, is_test=False):
    """A thicker airfoil has its shock further aft."""
    own = {"parameters": {"thickness": float(thickness)}, "airfoil": outline(thickness=thickness)}
    return make_case(alpha, mach, points, is_test, 3 * (thickness - 0.12), **own)


def make_family(count=36, tests=4, side=60):
    """Scattered over α, M∞ and thickness. Every case has a mesh of its own."""
    shares = np.random.default_rng(2).random((count + tests, 3))
    shares[:8], shares[count:] = list(np.ndindex(2, 2, 2)), 0.2 + 0.6 * shares[count:]
    cases = [
        shaped_case(alpha, mach, thickness, cloud(side, thickness=thickness), k >= count)
        for k, (alpha, mach, thickness) in enumerate([0, 0.72, 0.08] + shares * [3, 0.1, 0.08])
    ]
    return Dataset(cases, outline(), "family")
