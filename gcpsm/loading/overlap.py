"""Finding inputs that hold the same hits, whatever their runs and files are called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gcpsm.loading.inputs import Competed
from gcpsm.support.arrays import HashArray
from gcpsm.support.columns import to_numpy
from gcpsm.support.hashing import hash_text, mix

_ONE_IN = 64
_MOST_SHARED = 0.3  # Without peptides, coarse scores also agree by chance.
_FEWEST_SHARED = 5


class Sketch(NamedTuple):
    hashes: HashArray
    """The least ones, ascending. Two inputs therefore sample the same hits."""
    checksum: int


NO_SKETCH = Sketch(np.zeros(0, np.uint64), 0)


def sketch(read: Competed) -> Sketch:
    hits = mix(hash_text(read.table["spectrum"]), read.scores.view(np.uint64))
    hits = mix(hits, hash_text(read.table["peptide"]) + to_numpy(read.table["is_decoy"]).astype(np.uint64))
    count = min(len(hits) // _ONE_IN + _ONE_IN, len(hits))
    return Sketch(np.unique(np.partition(hits, count - 1)[:count]), int(hits.sum()))


def sharing_hits(sketches: Sequence[Sketch]) -> Iterator[tuple[int, int]]:
    """The pairs, earlier first, in which much of the smaller input is also in the other."""
    hashes = np.concatenate([item.hashes for item in sketches])
    owners = np.repeat(np.arange(len(sketches)), [len(item.hashes) for item in sketches])
    _, first, same = np.unique(hashes, return_index=True, return_inverse=True)
    again = owners[first[same]] != owners
    pairs = Counter(zip(owners[first[same]][again].tolist(), owners[again].tolist(), strict=True))
    for (one, other), shared in sorted(pairs.items()):
        pair = sketches[one].hashes, sketches[other].hashes
        sizes = [int(np.searchsorted(own, min(pair[0][-1], pair[1][-1]), "right")) for own in pair]
        if shared > _MOST_SHARED * min(sizes) and shared >= min(_FEWEST_SHARED, max(sizes)):
            yield one, other
