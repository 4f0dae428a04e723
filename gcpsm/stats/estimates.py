"""Checks on a finished list."""

import math

# Katsevich & Ramdas (2020), at 95% confidence and r = 1.
_BOUND_95 = math.log(20) / math.log(2 - 0.05)


def fdp_bound(targets: int, decoys: int) -> float:
    """A 95% upper bound on the false share of one group's targets above any threshold. It needs r = 1."""
    return min(math.floor(_BOUND_95 * (decoys + 1)) / targets, 1.0) if targets else 0.0


def entrapment_estimates(original: int, entrapment: int, ratio: float) -> tuple[float, float]:
    """The lower bound and the combined estimate of the FDP (Wen et al. 2025).

    `ratio` is the size of the entrapment database over the size of the original one.
    """
    lower = entrapment / max(original + entrapment, 1)
    return lower, lower * (1 + 1 / ratio)
