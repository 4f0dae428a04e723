"""The chance that one match is wrong (its PEP), by isotonic regression of the decoy rate on the score's ranks."""

from dataclasses import dataclass

import numpy as np

from gcpsm.stats.hypotheses import Hypotheses
from gcpsm.support.arrays import BoolArray, FloatArray, IntArray

_FEW_BLOCKS = 100


@dataclass(frozen=True)
class ErrorCurve:
    """One group's steps: `chances[i]` holds for the scores up to `tops[i]`, which rise to infinity."""

    tops: FloatArray
    chances: FloatArray

    @classmethod
    def fit(cls, scores: FloatArray, is_target: BoolArray, ratio: float) -> "ErrorCurve":
        """One decoy is added above the best score, so that no match is ever called certain."""
        decoys, targets = np.sort(scores[~is_target]), np.sort(scores[is_target])
        # A target never raises the rate, so a step can begin only at a decoy's score.
        ends = np.flatnonzero(decoys != np.append(decoys[1:], np.inf))
        tops = np.append(decoys[ends], np.inf)
        decoys_up_to = np.concatenate([[0], ends + 1, [len(decoys) + 1]])
        rows_up_to = decoys_up_to + np.append(0, np.searchsorted(targets, tops, "right"))
        kept = _upper_hull(rows_up_to, decoys_up_to)
        wrong, rows = np.diff(decoys_up_to[kept]), np.diff(rows_up_to[kept])
        with np.errstate(divide="ignore"):
            return cls(tops[kept[1:] - 1], np.minimum(ratio * wrong / (rows - wrong), 1.0))


@dataclass(frozen=True)
class ErrorCurves:
    """An `ErrorCurve` for each group's code."""

    curves: dict[int, ErrorCurve]

    @classmethod
    def fit(cls, scores: FloatArray, is_target: BoolArray, codes: IntArray, ratios: FloatArray) -> "ErrorCurves":
        data = Hypotheses.of(scores, is_target, codes)
        groups = zip(data.names, data.members(), strict=True)
        return cls({code: ErrorCurve.fit(scores[rows], is_target[rows], ratios[code]) for code, rows in groups})

    def chances(self, scores: FloatArray, codes: IntArray) -> FloatArray:
        found = np.empty(len(scores))
        data = Hypotheses.of(scores, np.ones(len(scores), bool), codes)
        for code, rows in zip(data.names, data.members(), strict=True):
            curve = self.curves[code]
            found[rows] = curve.chances[np.searchsorted(curve.tops, scores[rows])]
        return found


def _upper_hull(x: IntArray, y: IntArray) -> IntArray:
    """The corners of the least concave curve above the points. Its slopes are the isotonic regression.

    scipy has that regression, but takes longer to import than a small run takes in all.
    """
    corners = np.arange(len(x))
    while len(corners) > _FEW_BLOCKS:
        across, up = np.diff(x[corners]), np.diff(y[corners])
        bends_down = up[:-1] * across[1:] > up[1:] * across[:-1]
        corners = corners[np.concatenate([[True], bends_down, [True]])]
        if bends_down.mean() > 0.95:
            break
    hull: list[tuple[int, int, int]] = []
    for point in zip(x[corners].tolist(), y[corners].tolist(), corners.tolist(), strict=True):
        while len(hull) > 1 and not _bends_down(hull[-2], hull[-1], point):
            hull.pop()
        hull.append(point)
    return np.array([corner for *_, corner in hull])


def _bends_down(left: tuple[int, ...], middle: tuple[int, ...], right: tuple[int, ...]) -> bool:
    return (middle[1] - left[1]) * (right[0] - middle[0]) > (right[1] - middle[1]) * (middle[0] - left[0])
