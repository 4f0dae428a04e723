"""What a score is worth within its group alone, as step functions. Only the rows that are written look them up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gcpsm.stats.error_probabilities import error_steps
from gcpsm.stats.hypotheses import Hypotheses
from gcpsm.stats.sorted_scores import SortedScores
from gcpsm.support.arrays import FloatArray, IntArray


class Steps(NamedTuple):
    """`values[i]` holds for the scores up to `tops[i]`, which rise to infinity."""

    tops: FloatArray
    values: FloatArray

    def at(self, scores: FloatArray) -> FloatArray:
        return self.values.take(np.searchsorted(self.tops, scores))


@dataclass(frozen=True)
class GroupCurves:
    """By each group's code."""

    q_values: list[Steps]
    """As `separate` gives them."""
    error_probabilities: list[Steps]

    @classmethod
    def fit(cls, groups: Sequence[SortedScores], ratios: FloatArray) -> "GroupCurves":
        curves = [_curves(scores, ratio) for scores, ratio in zip(groups, ratios.tolist(), strict=True)]
        return cls([q_values for q_values, _ in curves], [chances for _, chances in curves])

    def at(self, scores: FloatArray, codes: IntArray) -> tuple[FloatArray, FloatArray]:
        """The q-values and the error probabilities."""
        q_values, chances = np.empty((2, len(scores)))
        data = Hypotheses.of(scores, np.ones(len(scores), bool), codes)
        for code, rows in zip(data.names, data.members(), strict=True):
            own = scores.take(rows)
            q_values[rows], chances[rows] = self.q_values[code].at(own), self.error_probabilities[code].at(own)
        return q_values, chances


def _curves(scores: SortedScores, ratio: float) -> tuple[Steps, Steps]:
    """A target never raises either rate, so a step can end only at a decoy's score."""
    decoys, targets = scores
    ends = np.flatnonzero(decoys != np.append(decoys[1:], np.inf))
    tops = np.append(decoys.take(ends), np.inf)
    decoys_up_to = np.concatenate([[0], ends + 1, [len(decoys)]])
    targets_up_to = np.append(0, np.searchsorted(targets, tops, "right"))

    with np.errstate(divide="ignore"):
        estimates = (len(decoys) + 1 - decoys_up_to[:-1]) / (len(targets) - targets_up_to[:-1])
    q_values = np.minimum(np.minimum.accumulate(estimates) * ratio, 1.0)
    is_last = np.append(q_values[1:] != q_values[:-1], True)
    corners, chances = error_steps(decoys_up_to, targets_up_to, ratio)
    return Steps(tops.compress(is_last), q_values.compress(is_last)), Steps(tops[corners - 1], chances)
