"""Where one pooled threshold falls, without the cost of a q-value for every hypothesis."""

import numpy as np
from numpy.typing import ArrayLike

from gcpsm.stats.hypotheses import ROUNDING
from gcpsm.stats.ladder import least_from_here_on
from gcpsm.support.arrays import BoolArray, FloatArray, IntArray


def pooled_cuts(scores: FloatArray, is_target: BoolArray, levels: ArrayLike) -> tuple[FloatArray, IntArray]:
    """For each bound on (D+1)/T: a cut that the passing scores reach (NaN if none pass), and the targets that do."""
    targets, decoys = scores.compress(is_target), scores.compress(~is_target)
    # The best places to stop are just above each decoy, and below everything. Too many decoys can never pass.
    most, everything = int(np.max(levels) * len(targets)) + 2, len(targets)
    if most < len(decoys):
        decoys.partition(-most)
        targets = targets.compress(targets > decoys[-most])
    tops = np.sort(decoys[-most:])
    targets.sort()
    kept = np.append(len(targets) - np.searchsorted(targets, tops, "right")[::-1], everything)
    wrong = np.append(np.arange(len(tops)), len(decoys))
    with np.errstate(divide="ignore"):
        needed = least_from_here_on((wrong + 1) / kept)
    stops = np.searchsorted(needed, np.asarray(levels) * ROUNDING, "right")
    cuts = np.concatenate([[np.nan], np.nextafter(tops[::-1], np.inf), [-np.inf]])
    return cuts[stops], np.append(0, kept)[stops]
