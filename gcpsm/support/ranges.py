"""Many ranges of positions at once, without a loop."""

import numpy as np

from gcpsm.support.arrays import IntArray


def members_of_ranges(firsts: IntArray, counts: IntArray) -> tuple[IntArray, IntArray]:
    """For ranges given by their starts and sizes: each member's range, and the member."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (firsts - (np.cumsum(counts) - counts)).take(owners)


def members_of_lists(sizes: IntArray, chosen: IntArray) -> tuple[IntArray, IntArray]:
    """For lists of these sizes, laid end to end: each chosen list's members, as its place in `chosen` and their own."""
    return members_of_ranges((np.cumsum(sizes) - sizes).take(chosen), sizes.take(chosen))
