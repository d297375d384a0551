"""What solvers call each variable."""

# Each variable's aliases are in order of preference, and spelled as `plain_name` returns them.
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
