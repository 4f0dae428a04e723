"""A faster argsort. numpy sorts values many times faster than it sorts indices, so the index rides in the value."""

import numpy as np

from gcpsm.support.arrays import FloatArray, HashArray, IntArray


def descending(scores: FloatArray, ties: HashArray | None = None) -> IntArray:
    """Positions from the highest score to the lowest. Equal scores go in the order of `ties`, or else in any order."""
    keys = (scores + 0.0).view(np.int64)  # Adding zero turns -0.0 into 0.0.
    # As signed integers, floats are in order once the lower bits of the negative ones are flipped.
    keys ^= (keys >> 63) & np.int64(2**63 - 1)
    np.invert(keys, out=keys)
    order, alike = _by_leading_bits(keys)
    if len(alike):
        rows = order[alike]
        values = scores[rows]
        if ties is not None or np.any(values[1:] > values[:-1]):
            order[alike] = rows[np.argsort(-values) if ties is None else _with_ties(values, ties[rows])]
    return order


def equal_runs(keys: HashArray) -> tuple[IntArray, IntArray]:
    """The positions whose key may repeat, with equal keys side by side, and where each key starts among them."""
    order, alike = _by_leading_bits(keys.view(np.int64).copy())
    rows = order.take(alike)
    values = keys.view(np.int64).take(rows)
    if np.any(values[1:] < values[:-1]):
        by_value = np.argsort(values, kind="stable")  # Quick, since they are nearly in order.
        rows, values = rows.take(by_value), values.take(by_value)
    return rows, np.flatnonzero(np.append(True, values[1:] != values[:-1]))[: len(rows)]


def _by_leading_bits(keys: IntArray) -> tuple[IntArray, IntArray]:
    """The order by all but the lowest bits, and the places in it that those bits leave undecided. It uses up `keys`."""
    bits = len(keys).bit_length()
    keys &= -(1 << bits)
    keys |= np.arange(len(keys))
    keys.sort()
    same = (keys[1:] ^ keys[:-1]).view(np.uint64) < (1 << bits)
    keys &= (1 << bits) - 1
    return keys, np.flatnonzero(np.append(same, False) | np.append(False, same)) if len(keys) else keys


def _with_ties(values: FloatArray, ties: HashArray) -> IntArray:
    """Positions from the highest value to the lowest, with equal ones in the order of `ties`."""
    by_tie, alike = _by_leading_bits(ties.view(np.int64).copy())
    by_tie[alike] = by_tie[alike][np.argsort(ties.view(np.int64)[by_tie[alike]])]
    by_value = descending(values)
    block = np.empty(len(values), np.int64)
    block[by_value] = np.cumsum(np.append(True, values[by_value[1:]] != values[by_value[:-1]]))
    bits = len(values).bit_length()
    # One number holds both sort keys: the block of equal scores in its high bits, and the place among the ties below.
    packed = block[by_tie] << bits | np.arange(len(values))
    packed.sort()
    place_among_ties = packed & ((1 << bits) - 1)
    return by_tie.take(place_among_ties)
