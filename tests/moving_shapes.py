"""Fronts on curved meshes, over ramps, round rings and on wings, from closed forms."""

import itertools

import meshio
import numpy as np
import xarray as xr

import msd_core as msd


def cases(field, dimensions, coordinates, tests, **levels):
    """Every combination of the `levels` for training, then some `tests` inside their ranges.

    `field(**condition)` returns the values, or those and a dict of coordinates that move.
    """
    low, high = (np.array([end(each) for each in levels.values()]) for end in (min, max))
    unseen = low + (high - low) * np.random.default_rng(0).uniform(0.1, 0.9, (tests, len(levels)))
    points = np.vstack([list(itertools.product(*levels.values())), unseen])
    found = [field(**dict(zip(levels, point, strict=True))) for point in points]
    if isinstance(found[0], tuple):
        moving = {n: (("case", *dimensions), [each[1][n] for each in found]) for n in found[0][1]}
        found, coordinates = [each[0] for each in found], coordinates | moving
    variables = {name: ("case", column) for name, column in zip(levels, points.T, strict=True)}
    split = ["train"] * (len(points) - tests) + ["test"] * tests
    variables |= {"p": (("case", *dimensions), found), "split": ("case", split)}
    return xr.Dataset(variables, coordinates)


def training(data):
    return data.sel(case=data.split == "train")


def unseen(data):
    return data.sel(case=data.split == "test")


def bow_shock(layers=40, around=60):
    """A quarter of an O-grid that grows by 12% a layer, with a front two cells thick along it."""
    radii = 1 + np.r_[0, np.cumsum(0.005 * 1.12 ** np.arange(layers - 1))]
    angle, radius = np.meshgrid(np.linspace(0, np.pi / 2, around), radii)

    def field(distance, jump):
        front = np.interp(1 + distance * (1 + 0.3 * angle**2), radii, np.arange(layers))
        return 1 + 0.2 * np.cos(angle) + jump * np.tanh(front - np.arange(layers)[:, None])

    place = {"x": (("j", "i"), radius * np.cos(angle)), "y": (("j", "i"), radius * np.sin(angle))}
    return cases(field, ("j", "i"), place, 6, distance=np.linspace(0.1, 0.4, 6), jump=[1, 1.2, 1.4])


def oblique_shock(x, y, mach, angle):
    """Pressure over a ramp that starts at x = 0.3. The shock's angle is a rough fit."""
    slope = np.arcsin(1 / mach) + 0.85 * np.radians(angle)
    across = (x - 0.3) * np.sin(slope) - y * np.cos(slope)
    return 1 + 0.03 * mach * angle * (1 + np.tanh(across / 0.015)) / 2


def ramp_height(x, angle):
    return np.maximum(x - 0.3, 0) * np.tan(np.radians(angle))


RAMP = {"mach": np.linspace(2, 3, 5), "angle": np.linspace(8, 16, 5)}


def ramp_on_its_own_meshes(nx=121, ny=61):
    x, share = np.meshgrid(np.linspace(0, 1.5, nx), np.linspace(0, 1, ny))

    def field(mach, angle):
        y = ramp_height(x, angle) * (1 - share) + share
        return oblique_shock(x, y, mach, angle), {"x": x, "y": y}

    return cases(field, ("j", "i"), {}, 6, **RAMP)


def ramp_on_a_fixed_grid(nx=121, ny=81):
    x, y = np.meshgrid(np.linspace(0, 1.5, nx), np.linspace(0, 1, ny))

    def field(mach, angle):
        return np.where(y >= ramp_height(x, angle), oblique_shock(x, y, mach, angle), np.nan)

    return cases(field, ("y", "x"), {"x": x[0], "y": y[:, 0]}, 6, **RAMP)


def pulse(x, centre):
    """A plateau with two sharp edges, on a ring of length 1."""
    return np.tanh((np.cos(2 * np.pi * (x - centre)) - 0.6) / 0.06)


def ring(dimensions=1, period=1.0, nodes=200):
    """The pulse goes once round the ring. In 2-D its edges lean."""
    x, y = (np.arange(nodes) + 0.5) / nodes, np.linspace(0, 0.4, 40)
    lean = 0.3 * y[:, None] if dimensions == 2 else 0
    place = {"x": ("x", x, {"period": period} if period else {})} | (
        {"y": y} if dimensions == 2 else {}
    )
    names = ("y", "x")[-dimensions:]
    return cases(lambda time: pulse(x + lean, time), names, place, 24, time=np.linspace(0, 1, 13))


def blast(shape=(20, 24, 32), times=5):
    """A sphere that grows, in a box."""
    lines = {name: (np.arange(n) + 0.5) / shape[-1] for name, n in zip("zyx", shape, strict=True)}
    z, y, x = np.meshgrid(*lines.values(), indexing="ij")
    return cases(
        lambda time: sphere(x, y, z, time), tuple(lines), lines, 3, time=np.linspace(0, 1, times)
    )


def sphere(x, y, z, time, width=0.03):
    radius = np.sqrt((x - 0.3) ** 2 + (y - 0.3) ** 2 + (z - 0.25) ** 2)
    return np.tanh((0.15 + 0.4 * time - radius) / width)


def wing_surface(span=12, around=65, thickness=0.1, taper=0.6, sweep=0.4):
    """Return x, y and z (span, around) of a closed wing, and x/c with the sign of its side."""
    angle, y = np.meshgrid(np.linspace(-np.pi, np.pi, around), np.linspace(0, 1.5, span))
    share, chord = (1 - np.cos(angle)) / 2, 1 - (1 - taper) * y / 1.5
    z = np.sign(angle) * 1.3 * thickness * chord * np.sqrt(share) * (1 - share)
    return sweep * y + chord * share, y, z, np.sign(angle) * share


def wing_cp(signed_share, y, alpha, mach):
    """Suction on the upper side, up to a shock that moves aft with M∞."""
    shock = 0.3 + 2.5 * (mach - 0.75) - 0.08 * y
    plateau = np.tanh(np.maximum(signed_share, 0) / 0.05) * (
        1 - np.tanh((signed_share - shock) / 0.03)
    )
    return 0.1 - (0.3 + 0.06 * alpha) * plateau


def wing(**shape):
    x, y, z, share = wing_surface(**shape)
    place = {name: (("span", "around"), each) for name, each in zip("xyz", (x, y, z), strict=True)}
    levels = {"alpha": [0, 2, 4], "mach": np.linspace(0.75, 0.9, 4)}
    data = cases(lambda **at: wing_cp(share, y, **at), ("span", "around"), place, 4, **levels)
    return data.rename(p="cp")


def quads(rows, columns):
    index = np.arange(rows * columns).reshape(rows, columns)
    corners = [index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def as_ugrid(data, is_triangles=False, seed=0):
    """A 2-D block as faces in no order, on shuffled nodes, each wound either way."""
    random, (field,) = np.random.default_rng(seed), (n for n in data if data[n].ndim == 3)
    _, rows, columns = data[field].shape
    corners, order = quads(rows, columns), random.permutation(rows * columns)
    if is_triangles:
        corners = np.vstack([corners[:, :3], corners[:, [0, 2, 3]]])
    corners = order.argsort()[random.permutation(corners)]
    corners = np.where(random.random((len(corners), 1)) < 0.5, corners, corners[:, ::-1])
    names = [name for name in "xyz" if name in data.coords]
    topology = {"node_coordinates": " ".join(names), "face_node_connectivity": "faces"}
    return (
        data.drop_dims(data[field].dims[1:])
        .assign(
            {
                field: (
                    ("case", "point"),
                    data[field].values.reshape(-1, rows * columns)[:, order],
                ),
                "faces": (("face", "corner"), corners),
                "mesh": ((), 0, {"cf_role": "mesh_topology", **topology}),
            }
        )
        .assign_coords({name: ("point", data[name].values.ravel()[order]) for name in names})
    )


def fitted(data, **options):
    return msd.FrontModel().fit(training(data), progress=False, **options)


def unseen_error(model, data):
    return msd.evaluate(model, unseen(data)).rel_l2.mean()


def write_cases(folder, data, mesh_of):
    """Write each case as a .vtu, and return their table. `mesh_of(case)` gives a meshio.Mesh."""
    names = [name for name in data if data[name].dims == ("case",)]
    rows = [",".join(["file", *names])]
    for k in range(data.sizes["case"]):
        case = data.isel(case=k)
        mesh_of(case).write(folder / f"{k}.vtu")
        rows.append(",".join([f"{k}.vtu", *(str(case[name].item()) for name in names)]))
    (table := folder / "cases.csv").write_text("\n".join(rows))
    return table


def block_as_cells(case, field="p"):
    """One case on a 2-D block, as quadrilaterals on nodes in no order."""
    points = np.column_stack(
        [case[n].values.ravel() if n in case.coords else 0 * case.x.values.ravel() for n in "xyz"]
    )
    random = np.random.default_rng(0)
    order = random.permutation(len(points))
    cells = order.argsort()[random.permutation(quads(*case[field].shape))]
    return meshio.Mesh(points[order], [("quad", cells)], {field: case[field].values.ravel()[order]})
