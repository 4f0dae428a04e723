"""The geometry of the QC charts, from the figures as a batch stores them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gcpsm.report.charts import Scale, outline


def histogram(low: float, high: float, series: Sequence[Sequence[int]], box: Sequence[float]) -> dict[str, Any]:
    """Outlines on one scale. `box` is the left, top, right and bottom of the plot."""
    left, top, right, bottom = box
    x, y = Scale(low, high, left, right), Scale(0, max(1, *map(max, series)), bottom, top)
    return {"x": x, "outlines": [outline(np.array(counts, float), x, y) for counts in series]}


def mass_error_axis(errors: Sequence[dict[str, Any]], width: float) -> Scale:
    """One axis for a plate's medians and quartiles."""
    reach = 1.15 * max([2.0, *(abs(end) for error in errors for end in error["quartiles"])])
    return Scale(-reach, reach, 6, width - 6)
