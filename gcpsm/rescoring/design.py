"""From features to the terms of a linear model. Nothing here sees a label."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gcpsm.support.arrays import BoolArray, FloatArray, IntArray, SingleArray

_CLIP = 4.0  # standard deviations
_FEW_VALUES = 10
_ROWS_IN_CACHE = 2**15


@dataclass(frozen=True)
class Term:
    """A feature in standard deviations, or its distance from what is usual among the best rows."""

    feature: str
    is_distance: bool = False

    def __str__(self) -> str:
        return f"{self.feature} (distance)" if self.is_distance else self.feature


@dataclass(frozen=True)
class _Scale:
    mean: float
    spread: float

    @classmethod
    def of(cls, values: NDArray[Any]) -> "_Scale":
        known = values[np.isfinite(values)].astype(np.float64)
        return cls(float(known.mean()), float(known.std())) if len(known) else cls(0.0, 0.0)

    def apply(self, values: NDArray[Any]) -> SingleArray:
        """A missing value becomes the mean."""
        standard = values.astype(np.float32)
        with np.errstate(over="ignore"):
            standard -= np.float32(self.mean)
            standard /= np.float32(self.spread)
        standard[np.isnan(standard)] = 0
        return np.clip(standard, -_CLIP, _CLIP, out=standard)


@dataclass(frozen=True)
class _Feature:
    name: str
    values: NDArray[Any]
    scale: _Scale
    usual: float
    distance_scale: _Scale | None

    @classmethod
    def of(cls, name: str, values: NDArray[Any], sample: IntArray, is_best: BoolArray) -> "_Feature | None":
        """None if it is the same in every row of the sample."""
        seen = values[sample]
        scale = _Scale.of(seen)
        count = len(np.unique(seen[np.isfinite(seen)]))
        if count < 2 or not np.float32(scale.spread) > 0:
            return None
        standard = scale.apply(seen)
        usual = float(np.median(standard[is_best] if is_best.any() else standard))
        distance = _Scale.of(np.abs(standard - usual))
        halved = _Scale(distance.mean, 2 * distance.spread) if count > _FEW_VALUES and distance.spread else None
        return cls(name, values, scale, usual, halved)

    def columns(self, rows: IntArray) -> Iterator[SingleArray]:
        standard = self.scale.apply(self.values[rows])
        yield standard
        if self.distance_scale:
            yield self.distance_scale.apply(np.abs(standard - np.float32(self.usual)))


class Design:
    """The terms, scaled on a sample of the rows. `is_best` marks the sample's rows with the best engine scores.

    The first feature is the engine's score.
    """

    def __init__(self, features: Mapping[str, NDArray[Any]], sample: IntArray, is_best: BoolArray) -> None:
        self.sample, self.is_best = sample, is_best
        found = (_Feature.of(name, values, sample, is_best) for name, values in features.items())
        self._features = [feature for feature in found if feature]
        self.names = [feature.name for feature in self._features]
        """Those that are not the same in every row."""
        self.terms = []
        for feature in self._features:
            self.terms.append(Term(feature.name))
            if feature.distance_scale:
                self.terms.append(Term(feature.name, is_distance=True))

    def sample_matrix(self) -> SingleArray:
        """A row for the intercept and for each term, and a column for each of the sample's rows."""
        columns = (column for feature in self._features for column in feature.columns(self.sample))
        return np.array([np.ones(len(self.sample), np.float32), *columns])

    def score(self, weights: FloatArray, rows: IntArray) -> FloatArray:
        """Term by term, since a matrix product may round a row by where it stands."""
        by_feature: dict[str, list[np.float32]] = {}
        for term, weight in zip(self.terms, weights[1:].astype(np.float32), strict=True):
            by_feature.setdefault(term.feature, []).append(weight)
        used = [feature for feature in self._features if any(by_feature[feature.name])]
        scores = np.full(len(rows), weights[0])
        for start in range(0, len(rows), _ROWS_IN_CACHE):
            span = slice(start, start + _ROWS_IN_CACHE)
            for feature in used:
                for weight, column in zip(by_feature[feature.name], feature.columns(rows[span]), strict=True):
                    scores[span] += weight * column
        return scores
