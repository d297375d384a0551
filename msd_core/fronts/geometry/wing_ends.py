"""Whether a wing's points are the centres of its wall's cells, which stop short of its ends."""

from typing import NamedTuple

import numpy as np

from .faces import Faces
from .wing import Wing

_NEGLIGIBLE = 0.005  # half cells that make up less of the span than this hardly change a load


class HalfCells(NamedTuple):
    """The widths of the strips of wing that lie beyond the points, at the root and at the tip."""

    widths: tuple[float, float] = (0.0, 0.0)
    is_in_doubt: bool = False


def half_cells(faces: Faces, wing: Wing) -> HalfCells:
    """Return how far the wall reaches beyond its points.

    Nodes lie in the symmetry plane, where the span is 0, and centres stop half a cell short of it.
    For a root that lies elsewhere, the trailing edge must tell.
    """
    spans = faces.nodes @ wing.axes[1]
    ends, (root, tip) = np.sort(spans[faces.edges]), map(wing.station_at, (0, 1))
    root_cell, tip_cell = (
        float(np.diff(ends[(ends[:, 0] <= each) & (each <= ends[:, 1])]).max())
        for each in (root, tip)
    )
    gap, is_one_half = float(np.abs(spans).min()), spans.min() * spans.max() > 0
    if is_one_half and 0.2 < gap / root_cell < 0.75:
        return HalfCells((gap, tip_cell / 2))
    is_at_plane = min(abs(spans.min()), abs(spans.max())) <= 0.2 * root_cell
    if faces.at_faces or is_at_plane or (wing.has_both_halves and not is_one_half):
        return HalfCells()
    widths = root_cell / 2, tip_cell / 2
    is_in_doubt = sum(widths) > _NEGLIGIBLE * np.ptp(spans)
    return HalfCells(widths if _stops_short(faces, wing) else (0.0, 0.0), is_in_doubt)


def _stops_short(faces: Faces, wing: Wing) -> bool:
    """Return whether the wing ends in two points, just before a sharp trailing edge."""
    own, (shares, _) = faces.nodes @ wing.axes.T, wing.chord_coordinates(faces.nodes)
    is_inner = np.abs(own[:, 1] - wing.station_at(0.5)) < 0.3 * np.ptp(own[:, 1])
    last = np.where(is_inner, shares, 0).argmax()
    linked = faces.edges[(faces.edges == last).any(axis=1)].ravel()
    steps = own[linked] - own[last]
    in_section = np.abs(steps[:, 1]) < np.linalg.norm(steps[:, ::2], axis=1)
    along, across = np.abs(steps[in_section][:, ::2].T)
    is_twin = across > along
    # Before a blunt edge the sides hardly part. Before a sharp one their distance trebles.
    return bool(is_twin.any() and (across[~is_twin] > 0.4 * across[is_twin].min()).any())
