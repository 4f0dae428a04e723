"""The scale on which a dataset's scores are plotted and subtracted."""

from collections.abc import Callable

import numpy as np

from gcpsm.loading.dataset import Dataset
from gcpsm.support.arrays import FloatArray


def linear_scale(dataset: Dataset) -> tuple[Callable[[FloatArray], FloatArray], str]:
    """What puts oriented scores on a scale fit for plots and straight lines, and its name. E-values become -log10."""
    score = dataset.ranked_by
    if score.higher_is_better or dataset.scores.max() > 0:
        return np.asarray, score.name if score.higher_is_better else f"−{score.name}"
    return _minus_log, f"−log10({score.name})"


def _minus_log(scores: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log10(np.abs(scores)))
