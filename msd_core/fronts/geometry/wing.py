"""A wing or blade, found from its faces alone: its axes, its sections, and its unrolled lattice."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...support.arrays import Array
from ...support.errors import MsdError
from .chart import Chart, mean_lines
from .faces import Faces
from .wing_axes import likely_axes

_STATIONS = 60
_MAX_THICKNESS = 0.45  # of a typical section, in chords
_MAX_TAPER = 8.0  # the change of chord per unit of span; a slender delta wing has 4
_NODES_PER_POINT = 2.0
_ALIKE = 0.02  # lengths that differ by less than this share count as equal
_SELECT_ONE = (
    "Export one wing or blade alone, for example by its marker in the solver or with Extract Block "
    "in ParaView"
)


class NotAWingError(MsdError):
    """Raised for a surface that sections across one direction cannot unroll."""


@dataclass(frozen=True, eq=False)
class WingCut:
    """A cut across a wing. Its points run from the trailing edge along the lower side, and back."""

    weights: Any  # sparse (cut, point): gives the data's values around the section
    points: Array  # (cut, 3)
    chord_shares: Array  # x/c
    is_upper: Array


@dataclass(frozen=True, eq=False)
class Wing:
    """A wing's own axes, and the ends of its chord at some stations along the span."""

    axes: Array  # (3, 3): the unit vectors downstream, along the span and up, as rows
    stations: Array  # ascending positions along the span
    leading: Array  # (station, [downstream, up])
    trailing: Array

    @property
    def chords(self) -> Array:
        return np.linalg.norm(self.trailing - self.leading, axis=1)

    def chord_coordinates(self, points: Array) -> tuple[Array, Array]:
        """Return x/c of points in space, and the unit vector (point, 3) across the chord there."""
        own = points @ self.axes.T
        leading, trailing = (
            np.column_stack([np.interp(own[:, 1], self.stations, each) for each in ends.T])
            for ends in (self.leading, self.trailing)
        )
        chord = trailing - leading
        length = np.maximum(np.linalg.norm(chord, axis=1, keepdims=True), 1e-9 * self.chords.max())
        along = chord / length
        shares = ((own[:, ::2] - leading) * along / length).sum(axis=1).clip(0, 1)
        return shares, np.c_[-along[:, 1], along[:, 0]] @ self.axes[::2]

    def turned_over(self) -> "Wing":
        """Return the same wing with its upper and lower sides exchanged."""
        return Wing(
            self.axes * [[1], [1], [-1]],
            self.stations,
            self.leading * [1, -1],
            self.trailing * [1, -1],
        )

    def section(self, faces: Faces, share: float) -> WingCut:
        """Cut the wing at a share of its span, from 0 at the root to 1 at the tip."""
        from scipy.sparse import csr_array  # slow to import

        ends, shares = _crossings(faces, faces.nodes @ self.axes[1], self.station_at(share))
        rows = np.repeat(np.arange(len(ends)), 2)
        at_nodes = csr_array((shares.ravel(), (rows, ends.ravel())), (len(ends), len(faces.nodes)))
        weights = at_nodes @ faces.to_nodes
        x, up = self.chord_coordinates(points := at_nodes @ faces.nodes)
        is_upper = ((weights @ faces.unit_normals) * up).sum(axis=1) > 0
        order = np.where(is_upper, x, -x).argsort()
        return WingCut(weights[order], points[order], x[order], is_upper[order])

    def station_at(self, share: float) -> float:
        """Return the position along the span that lies a share of the way from root to tip."""
        first, last = self.stations[[self.root, -1 - self.root]]
        return float(first + share * (last - first))

    @property
    def root(self) -> int:
        """The index of the station at the root: 0 or −1.

        It is the end with the longer chords. If they are alike, it is that nearer to the origin.
        """
        first, last = self.chords[: _STATIONS // 3].mean(), self.chords[-(_STATIONS // 3) :].mean()
        if abs(first - last) > _ALIKE * max(first, last):
            return 0 if first > last else -1
        return -1 if abs(self.stations[-1]) < (1 - _ALIKE) * abs(self.stations[0]) else 0

    @property
    def has_both_halves(self) -> bool:
        """Whether the wing is its own mirror image about the middle of its span."""
        ends = np.hstack([self.leading, self.trailing])
        return bool(np.median(np.abs(ends - ends[::-1]).max(axis=1)) < _ALIKE * self.chords.mean())

    @property
    def is_span_guessed(self) -> bool:
        """Whether no coordinate axis, no whole root and no symmetry confirms the span's axis."""
        has_root = self.chords[self.root] > 0.5 * self.chords.mean()
        return not (self.axes[1].max() == 1 or has_root or self.has_both_halves)

    @property
    def root_quarter_chord(self) -> Array:
        """The point [downstream, up] a quarter of the way along the chord at the root.

        If the surface holds both halves of a wing, its root lies in the middle.
        """
        quarters, chords = 0.75 * self.leading + 0.25 * self.trailing, self.chords
        if self.has_both_halves:
            # The stations nearest to the middle lie half a step, and one and a half, from it.
            return 1.5 * quarters[_STATIONS // 2] - 0.5 * quarters[_STATIONS // 2 + 1]
        if self.root == -1:
            quarters, chords = quarters[::-1], chords[::-1]
        # Where a wing leaves a body, its first cuts may be only parts of a section.
        is_whole = chords >= (1 - _ALIKE) * chords[: _STATIONS // 4].max()
        return quarters[is_whole.argmax()]


def wing_of(faces: Faces) -> Wing:
    """Return the wing that a surface is, in any units and orientation, or raise `NotAWingError`."""
    if faces.piece_count > 1:
        raise NotAWingError(
            f"The surface is in {faces.piece_count} separate pieces, and cannot be unrolled. "
            f"{_SELECT_ONE}."
        )
    flaws = []
    for axes in likely_axes(faces):
        wing, thickness = _cut_into_sections(faces, axes)
        if not (flaw := _flaw(wing, faces, thickness)):
            return wing
        flaws.append(flaw)
    raise NotAWingError(f"The surface cannot be unrolled as a wing: {flaws[0]}. {_SELECT_ONE}.")


def _crossings(faces: Faces, heights: Array, level: float) -> tuple[Array, Array]:
    """Return the edges (cut, 2) along which `heights` passes `level`, and their ends' weights."""
    is_above = heights > level
    ends = faces.edges[is_above[faces.edges[:, 0]] != is_above[faces.edges[:, 1]]]
    first, second = heights[ends].T
    shares = (level - first) / (second - first)
    return ends, np.c_[1 - shares, shares]


def _cut_into_sections(faces: Faces, axes: Array) -> tuple[Wing, float]:
    """Return the wing with these axes, and the median thickness of its sections in chords."""
    own = faces.nodes @ axes.T
    # Closer together towards the ends, where a tip is rounded.
    shares = (1 - np.cos(np.pi * (np.arange(_STATIONS) + 0.5) / _STATIONS)) / 2
    stations = own[:, 1].min() + shares * np.ptp(own[:, 1])
    ends, thicknesses, bluntness = [], [], 0.0
    for station in stations:
        edges, weights = _crossings(faces, own[:, 1], station)
        section = np.einsum("ce,cea->ca", weights, own[edges][..., ::2])
        # The chord joins the two points that lie furthest apart. It turns along a twisted blade.
        direction = np.array([1.0, 0.0])
        for _ in range(3):
            first, last = (
                section[(section @ direction).argmin()],
                section[(section @ direction).argmax()],
            )
            chord = max(float(np.linalg.norm(last - first)), 1e-300)
            direction = (last - first) / chord if chord > 1e-300 else direction
        x, across = (
            (section - first) @ each / chord for each in (direction, direction[::-1] * [-1, 1])
        )
        ends.append((first, last))
        thicknesses.append(np.ptp(across))
        for sign, is_near in ((1, x < 0.15), (-1, x > 0.85)):
            bluntness += sign * np.ptp(across[is_near]) if is_near.any() else 0
    leading, trailing = np.array(ends).transpose(1, 0, 2)
    if bluntness < -0.003 * _STATIONS:  # the nose is the blunt end
        axes, leading, trailing = axes * [[-1], [1], [1]], trailing * [-1, 1], leading * [-1, 1]
    return Wing(axes, stations, leading, trailing), float(np.median(thicknesses))


def _flaw(wing: Wing, faces: Faces, thickness: float) -> str:
    """Return why the sections are not those of one wing, or "" if they are."""
    chords, span = wing.chords, np.ptp(wing.stations)
    is_inner = np.abs(wing.stations - wing.stations.mean()) < 0.45 * span
    if thickness > _MAX_THICKNESS:
        return "its sections are too thick"
    if np.abs(np.diff(chords[is_inner]) / np.diff(wing.stations[is_inner])).max() > _MAX_TAPER:
        return "its chord jumps along the span, as where a wing meets a body"
    up = wing.chord_coordinates(faces.nodes[faces.triangles].mean(axis=1))[1]
    layers = np.abs((faces.triangle_areas() * up).sum(axis=1)).sum()
    layers /= np.trapezoid(chords, wing.stations)
    if min(abs(layers - 2), 2 * abs(layers - 1)) > 0.12:  # both sides, or one alone
        return "its sections are not single airfoils"
    return ""


def unrolled(faces: Faces, points: Array) -> Chart:
    """Return the chart of a wing: its span, and the angle ±arccos(1 − 2 x/c) around each section.

    That angle spreads out the nose, where the flow changes fastest.
    """
    wing, normals = wing_of(faces), faces.unit_normals
    x, up = wing.chord_coordinates(points)
    facing_up = (normals * up).sum(axis=1)
    flat = np.c_[points @ wing.axes[1], np.where(facing_up > 0, 1, -1) * np.arccos(1 - 2 * x)]
    # A tip's cap and a blunt trailing edge belong to neither side.
    is_cap = (np.abs(normals @ wing.axes[1]) > 0.9) & (x > 0.1)
    is_source = ~(is_cap | (np.abs(facing_up) < 0.5) & (x > 0.9))
    low, high = flat[is_source].min(axis=0), flat[is_source].max(axis=0)
    shares = ((flat - low) / (high - low)).clip(0, 1)
    at_nodes = faces.to_nodes @ shares
    steps = np.ptp(at_nodes[faces.triangles], axis=1)
    aspect = np.divide(*np.median(steps, axis=0))  # of a typical triangle, span over around
    rows = np.sqrt(_NODES_PER_POINT * len(points) / aspect)
    shape = np.maximum(np.round([rows, rows * aspect]), 8).astype(int)
    indices = tuple(np.arange(count, dtype=float) for count in shape)
    chart = Chart("wing", indices, (False, False), (shares * (shape - 1)).astype("f4"), is_source)
    nodes = chart.tracking(np.ones(len(points), dtype=bool)).to_lattice(points.T)
    return replace(chart, lines=mean_lines(nodes))
