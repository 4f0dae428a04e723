"""The geometry of the reports' charts. The templates draw it as SVG.

A plotting library would need several seconds and megabytes for 200 panels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gcpsm.support.arrays import FloatArray


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, about: int) -> list[float]:
        rough = (self.high - self.low) / about
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough * 0.9)
        return [count * step for count in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]


def line(xs: Sequence[float], ys: Sequence[float], x: Scale, y: Scale) -> str:
    return "M" + " ".join(f"{x(a):g},{y(b):g}" for a, b in zip(xs, ys, strict=True))


def outline(heights: FloatArray, x: Scale, y: Scale) -> str:
    """The stepped top of a histogram that spans `x`, from its baseline and back to it."""
    edges = np.linspace(x.start, x.end, len(heights) + 1)[1:]
    steps = "".join(f"V{y(height):g}H{edge:.1f}" for height, edge in zip(heights.tolist(), edges, strict=True))
    return f"M{x.start},{y.start}{steps}V{y.start}"
