"""Keeping the best hit of each spectrum."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from gcpsm.psms.identity import peptide_keys
from gcpsm.psms.schema import LINE
from gcpsm.stats.sorting import equal_runs
from gcpsm.support.arrays import FloatArray, HashArray, IntArray
from gcpsm.support.columns import as_mask, repeated, to_numpy
from gcpsm.support.hashing import hash_text, mix

Tickets = Callable[[IntArray], HashArray]
"""Gives the tied rows, in ascending order, a number to draw lots by. The lowest wins."""


def oriented_scores(table: pa.Table, higher_is_better: bool | None) -> FloatArray:
    """The scores, turned so that higher is better."""
    scores = to_numpy(table["score"])
    return scores if higher_is_better else -scores


def spectrum_champions(
    table: pa.Table, keys: HashArray, scores: FloatArray, seed: int, workers: int, named_runs: bool
) -> IntArray | None:
    """For each row, the one that wins its spectrum, or None if no spectrum has two. A tie goes by a seeded hash."""

    def tickets(rows: IntArray) -> HashArray:
        """The leading bits rest only on what every format of one search agrees on. The rest tell all rows apart."""
        tied = table.filter(as_mask(rows, len(keys)))
        hit = mix(mix(mix(hash_text(tied["spectrum"]), seed), peptide_keys(tied)), hash_text(tied["is_decoy"]))
        rest = hit = mix(hit, hash_text(tied["run"])) if named_runs else hit
        for name in sorted(set(tied.column_names) - {"run", LINE}):
            rest = mix(rest, hash_text(tied[name]))
        half = np.uint64(32)
        leading, trailing = (hit >> half) << half, rest >> half
        drawn: HashArray = leading | trailing
        return drawn

    return champions(keys, scores, tickets) if len(repeated(keys, workers)) else None


def champions(keys: HashArray, scores: FloatArray, tickets: Tickets) -> IntArray:
    """For each row, the row with the highest score of its key."""
    found = np.arange(len(keys))
    rows, starts = equal_runs(keys)
    if not len(rows):
        return found
    contests, own = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(rows))), scores.take(rows)
    leading = np.flatnonzero(own == np.maximum.reduceat(own, starts).take(contests))
    leaders, led = rows.take(leading), contests.take(leading)
    best = np.empty(len(starts), np.int64)
    best[led] = leaders
    if len(tied := np.flatnonzero(np.bincount(led).take(led) > 1)):
        tied = tied[np.argsort(leaders[tied])]
        drawn = tied[np.lexsort((tickets(leaders[tied]), led[tied]))]
        firsts = drawn[np.diff(led[drawn], prepend=-1) != 0]
        best[led[firsts]] = leaders[firsts]
    found[rows] = best.take(contests)
    return found


def numbered_by_winner(champion_rows: IntArray) -> tuple[IntArray, IntArray]:
    """The rows that won, and for each row the place of its champion among them."""
    best = np.flatnonzero(champion_rows == np.arange(len(champion_rows)))
    places = np.empty(len(champion_rows), np.int64)
    places[best] = np.arange(len(best))
    return best, places.take(champion_rows)
