"""One group's possible thresholds, with the targets and decoys at or above each."""

from dataclasses import dataclass

import numpy as np

from gcpsm.stats.hypotheses import Hypotheses
from gcpsm.stats.sorting import descending
from gcpsm.support.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Ladder:
    """A rung is the end of a block of equal scores. Rungs run from the best score to the worst."""

    order: IntArray
    targets: IntArray
    decoys: IntArray

    @classmethod
    def of(cls, data: Hypotheses, members: IntArray) -> "Ladder":
        scores = data.scores.take(members)
        ranking = descending(scores)
        scores = scores.take(ranking)
        ends_block = np.append(scores[1:] != scores[:-1], True)
        del scores
        order = members.take(ranking)
        del ranking
        targets = np.cumsum(data.is_target.take(order), dtype=members.dtype)
        decoys = np.arange(1, len(members) + 1, dtype=members.dtype) - targets
        if not ends_block.all():
            targets, decoys = targets.compress(ends_block), decoys.compress(ends_block)
        return cls(order, targets, decoys)

    def estimates(self) -> FloatArray:
        """(D+1)/T at each rung."""
        with np.errstate(divide="ignore"):
            return (self.decoys + 1) / self.targets

    def spread(self, by_rung: FloatArray, out: FloatArray) -> None:
        """Give each hypothesis its rung's value."""
        tied = len(by_rung) < len(self.order)
        values = np.repeat(by_rung, np.diff(self.targets + self.decoys, prepend=0)) if tied else by_rung
        out[self.order.astype(np.intp)] = values


def least_from_here_on(values: FloatArray) -> FloatArray:
    """Replace each value, in place, by the minimum of itself and all that follow."""
    np.minimum.accumulate(values[::-1], out=values[::-1])
    return values


def least_levels(data: Hypotheses) -> FloatArray:
    """For each hypothesis, the least bound on its own group's (D+1)/T that lets it through."""
    levels = np.empty(len(data.scores))
    for members in data.members():
        ladder = Ladder.of(data, members)
        ladder.spread(least_from_here_on(ladder.estimates()), levels)
    return levels
