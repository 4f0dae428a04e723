"""Keeping the best hit of each spectrum."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from gcpsm.psms.identity import peptide_keys
from gcpsm.psms.schema import LINE
from gcpsm.support.arrays import BoolArray, FloatArray, HashArray, IntArray
from gcpsm.support.columns import repeated, to_numpy
from gcpsm.support.hashing import hash_text, mix


def oriented_scores(table: pa.Table, higher_is_better: bool | None) -> FloatArray:
    """The scores, turned so that higher is better."""
    scores = to_numpy(table["score"])
    return scores if higher_is_better else -scores


def spectrum_winners(
    table: pa.Table, keys: HashArray, scores: FloatArray, seed: int, workers: int, named_runs: bool
) -> BoolArray | None:
    """Which rows win their spectrum, or None if no spectrum has two. A tie goes by a hash of the seed and the hit."""

    def tickets(rows: IntArray) -> HashArray:
        """The leading bits rest only on what every format of one search agrees on. The rest tell all rows apart."""
        tied = table.filter(_mask(rows, len(keys)))
        hit = mix(mix(mix(hash_text(tied["spectrum"]), seed), peptide_keys(tied)), hash_text(tied["is_decoy"]))
        rest = hit = mix(hit, hash_text(tied["run"])) if named_runs else hit
        for name in sorted(set(tied.column_names) - {"run", LINE}):
            rest = mix(rest, hash_text(tied[name]))
        half = np.uint64(32)
        leading, trailing = (hit >> half) << half, rest >> half
        drawn: HashArray = leading | trailing
        return drawn

    return winners(keys, scores, tickets) if len(repeated(keys, workers)) else None


def winners(keys: HashArray, scores: FloatArray, tickets: Callable[[IntArray], HashArray]) -> BoolArray:
    """The highest score of each key. `tickets` gives the tied rows, in ascending order, a number to draw lots by."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.append(True, keys[order[1:]] != keys[order[:-1]]))
    sizes = np.diff(starts, append=len(keys))
    is_best = scores[order] == np.repeat(np.maximum.reduceat(scores[order], starts), sizes)
    is_tied = is_best & np.repeat(np.add.reduceat(is_best, starts, dtype=np.int64) > 1, sizes)
    won = _mask(order[is_best & ~is_tied], len(keys))
    if len(tied := np.sort(order[is_tied])):
        drawn = tied[np.lexsort((tickets(tied), keys[tied]))]
        won[drawn[np.append(True, keys[drawn[1:]] != keys[drawn[:-1]])]] = True
    return won


def _mask(rows: IntArray, size: int) -> BoolArray:
    mask = np.zeros(size, bool)
    mask[rows] = True
    return mask
