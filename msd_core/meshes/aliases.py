"""What solvers call each variable."""

from .text import plain_name

# In order of preference, as `plain_name` spells them.
ALIASES = {
    "x": "points0 x xcoordinate coordinatex pointsx xcoord xc position0 centroid0",
    "y": "points1 y ycoordinate coordinatey pointsy ycoord yc position1 centroid1",
    "z": "points2 z zcoordinate coordinatez pointsz zcoord zc position2 centroid2",
    "pressure": "absolutepressure pressure staticpressure p",
    "cp": "pressurecoefficient cp coefpressure",
    "u": "velocityx xvelocity velocity0 velocityu u0 ux u vx",
    "v": "velocityy yvelocity velocity1 velocityv u1 uy v vy",
    "w": "velocityz zvelocity velocity2 velocityw u2 uz w vz",
    "momentum_x": "momentumx xmomentum momentum0 conservative2 rhou rhou0",
    "momentum_y": "momentumy ymomentum momentum1 conservative3 rhov rhou1",
    "momentum_z": "momentumz zmomentum momentum2 rhow rhou2",
    "density": "density rho conservative1",
    "energy": (
        "energy energystagnationdensity stagnationenergy conservative4 rhoe energystagnation e"
    ),
    "mach": "mach machnumber ma localmach",
    "temperature": "temperature statictemperature t",
}


def is_variable(name: str) -> bool:
    return any(plain_name(name) in aliases.split() for aliases in ALIASES.values())


def axis_columns(names: list[str]) -> list[int]:
    """Where x, y and perhaps z stand, or nothing if their names are not known."""
    plain = [plain_name(name) for name in names]
    x, y, z = (
        [plain.index(alias) for alias in ALIASES[axis].split() if alias in plain][:1]
        for axis in "xyz"
    )
    return x + y + z if x and y else []
