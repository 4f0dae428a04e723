"""The chance that one match is wrong (its PEP), by isotonic regression of the decoy rate on the score's ranks."""

import numpy as np

from gcpsm.support.arrays import FloatArray, IntArray

_FEW_BLOCKS = 100


def error_steps(decoys_up_to: IntArray, targets_up_to: IntArray, ratio: float) -> tuple[IntArray, FloatArray]:
    """From running counts that start at 0 with the worst score: the counts at which steps end, and their chances.

    One decoy is added above the best score, so that no match is ever called certain.
    """
    decoys_up_to = np.append(decoys_up_to[:-1], decoys_up_to[-1] + 1)
    rows_up_to = decoys_up_to + targets_up_to
    kept = _upper_hull(rows_up_to, decoys_up_to)
    wrong, rows = np.diff(decoys_up_to[kept]), np.diff(rows_up_to[kept])
    with np.errstate(divide="ignore"):
        return kept[1:], np.minimum(ratio * wrong / (rows - wrong), 1.0)


def _upper_hull(x: IntArray, y: IntArray) -> IntArray:
    """The corners of the least concave curve above the points. Its slopes are the isotonic regression.

    scipy has that regression, but takes longer to import than a small run takes in all.
    """
    corners = np.arange(len(x))
    while len(corners) > _FEW_BLOCKS:
        across, up = np.diff(x.take(corners)), np.diff(y.take(corners))
        bends_down = up[:-1] * across[1:] > up[1:] * across[:-1]
        corners = corners.compress(np.concatenate([[True], bends_down, [True]]))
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
