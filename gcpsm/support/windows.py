"""Reading bytes several at a time, from any place."""

import numpy as np

from gcpsm.support.arrays import ByteArray, HashArray, IntArray

WIDTH = 32
_MASKS = (np.tri(WIDTH + 1, WIDTH, -1, np.uint8) * 255).view("<u8")


class Windows:
    """Zeros follow the data, so a window may start anywhere up to its end."""

    def __init__(self, data: ByteArray) -> None:
        padded = np.concatenate([data, np.zeros(WIDTH, np.uint8)])
        self.words: HashArray = np.ndarray(len(data) + 1, "<u8", padded, strides=(1,))
        """Element i is the eight bytes that start at byte i."""
        self._wide = np.ndarray(len(data) + 1, f"V{WIDTH}", padded, strides=(1,))

    def at(self, places: IntArray) -> HashArray:
        """For each place, a row of the words that hold its next `WIDTH` bytes."""
        return np.asarray(self._wide[places]).view("<u8").reshape(-1, WIDTH // 8)


def first_bytes(windows: HashArray, counts: IntArray) -> HashArray:
    """The windows, changed in place so that zeros follow each one's first bytes."""
    windows &= _MASKS.take(counts, axis=0, mode="clip")
    return windows
