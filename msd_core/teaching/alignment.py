"""What alignment does to the corrections of one sector."""

from dataclasses import dataclass

import numpy as np

from ..airfoil.data.snapshots import Snapshots
from ..airfoil.decomposition.decompose import decompose
from ..airfoil.settings import Settings
from ..numerics.pod import Pod, analyse
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.threads import map_threads


@dataclass(frozen=True, eq=False)
class AlignmentEffect:
    """The POD spectra of a sector's corrections before and after alignment.

    Each POD keeps only its first mode.
    """

    before: Pod  # the corrections on the physical grid
    after: Pod  # the same corrections in their frames


def alignment_effect(training: Snapshots, settings: Settings, sector: str = "I") -> AlignmentEffect:
    def both(case: int) -> tuple[Array, Array] | None:
        parts = decompose(training[case].base, training, settings)
        aligned = parts.aligned()
        if sector not in aligned:
            return None
        rows = slice(*parts.detection.traces[sector].sector.reach(parts.grid))
        return parts.corrections[sector][rows].astype(np.float32), aligned[sector]

    pairs = [pair for pair in map_threads(both, range(len(training)), "Aligning") if pair]
    if len(pairs) < settings.min_snapshots:
        raise MsdError(
            f"Cases with a frame in sector {sector}: {len(pairs)}, too few for a spectrum. "
            "Add cases, or reset the settings."
        )
    ensembles = (analyse(fields) for fields in zip(*pairs, strict=True))
    return AlignmentEffect(*(each.truncate(1)[0] for each in ensembles))
