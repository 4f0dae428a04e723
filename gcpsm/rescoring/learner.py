"""A linear model of the log-odds f that a match is right, so that P(decoy) = σ(−f) / (1 + r).

It is fitted to what a stage may know: each revealed row's label, and how many of the hidden rows are decoys.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from scipy.special import expit

from gcpsm.rescoring.design import Design
from gcpsm.stats.stages import Evidence
from gcpsm.support.arrays import BoolArray, FloatArray, SingleArray

_FREE, _ON_SCORE, _FIRST_PENALTY = 1e-3, 0.1, 30.0
_PENALTY_RANGE = 3.0, 1e6
_SURE = 4.0  # standard errors
_FITS_PER_STAGE = 2
_MOST_STEPS = 30
_LARGEST_LOG_ODDS = 30.0

_Loss = Callable[[FloatArray], tuple[float, FloatArray]]


class Learner:
    """The `learner` of `learn_in_stages`. The design's first term is the engine's score."""

    def __init__(self, design: Design, ratios: FloatArray) -> None:
        """`ratios` are the odds that a wrong match is a target, for each of the sample's rows."""
        self._design = design
        self._matrix = design.sample_matrix()
        self._decoy_chance = 1 / (1 + ratios)
        self._families = _families(self._matrix, design.is_best)
        self._penalties = np.append([_FREE, _ON_SCORE], np.full(len(design.terms) - 1, _FIRST_PENALTY))
        self.weights = _first_weights(self._matrix, design.is_best)
        """The intercept, then one for each term."""

    def __call__(self, evidence: Evidence) -> FloatArray:
        hidden = evidence.hidden[self._design.sample]
        likelihood = _Likelihood(
            revealed=self._matrix[:, ~hidden],
            is_decoy=evidence.revealed_decoys[self._design.sample][~hidden],
            revealed_chance=self._decoy_chance[~hidden],
            hidden=self._matrix[:, hidden],
            hidden_chance=self._decoy_chance[hidden],
            hidden_decoys=evidence.hidden_decoys * np.count_nonzero(hidden) / np.count_nonzero(evidence.hidden),
        )
        information = likelihood.information(self.weights)
        for _ in range(_FITS_PER_STAGE):
            self.weights = _minimise(likelihood.loss, self.weights, self._penalties, information)
            information = likelihood.information(self.weights)
            self._update_penalties(information)
        return self._design.score(self.weights, np.flatnonzero(evidence.hidden))

    def _update_penalties(self, information: FloatArray) -> None:
        """MacKay's update: the number of weights that the data determine, over their squared length."""
        variances = np.diag(np.linalg.inv(information + np.diag(self._penalties)))
        determined = 1 - self._penalties * variances
        for family in self._families:
            length = max(float(np.sum(self.weights[family] ** 2)), 1e-12)
            self._penalties[family] = np.clip(determined[family].sum() / length, *_PENALTY_RANGE)


@dataclass(frozen=True)
class _Likelihood:
    """The revealed labels are coin flips, and the count of hidden decoys is taken as Poisson."""

    revealed: SingleArray
    is_decoy: BoolArray
    revealed_chance: FloatArray
    hidden: SingleArray
    hidden_chance: FloatArray
    hidden_decoys: float

    def loss(self, weights: FloatArray) -> tuple[float, FloatArray]:
        """The negative log-likelihood and its gradient."""
        wrong = _chance_wrong(self.revealed, weights)
        decoy = self.revealed_chance * wrong
        of_label = np.where(self.is_decoy, decoy, 1 - decoy)
        slopes = (1 - wrong) * np.where(self.is_decoy, 1, -decoy / (1 - decoy))
        expected, its_gradient = self._expected_decoys(weights)
        value = expected - self.hidden_decoys * np.log(expected) - np.log(of_label).sum()
        gradient = self.revealed @ slopes.astype(np.float32) + (1 - self.hidden_decoys / expected) * its_gradient
        return float(value), gradient

    def information(self, weights: FloatArray) -> FloatArray:
        """Fisher's."""
        wrong = _chance_wrong(self.revealed, weights)
        decoy = self.revealed_chance * wrong
        scaled = self.revealed * ((1 - wrong) * np.sqrt(decoy / (1 - decoy))).astype(np.float32)
        expected, its_gradient = self._expected_decoys(weights)
        return np.asarray(scaled @ scaled.T + np.outer(its_gradient, its_gradient) / expected)

    def _expected_decoys(self, weights: FloatArray) -> tuple[float, FloatArray]:
        wrong = _chance_wrong(self.hidden, weights)
        decoy = self.hidden_chance * wrong
        gradient = self.hidden @ (decoy * (wrong - 1)).astype(np.float32)
        return max(float(decoy.sum()), 1e-9), gradient.astype(np.float64)


def _chance_wrong(matrix: SingleArray, weights: FloatArray) -> FloatArray:
    log_odds = np.clip(weights.astype(np.float32) @ matrix, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)
    return np.asarray(expit(-log_odds.astype(np.float64)))


def _minimise(loss: _Loss, start: FloatArray, penalties: FloatArray, information: FloatArray) -> FloatArray:
    """L-BFGS, in coordinates where the loss curves about equally in every direction. That saves most of its steps."""
    # The matrix was summed in single precision, and the added diagonal outweighs its rounding.
    curvature = information + np.diag(penalties + 1e-4 * np.diag(information) + 1)
    to_weights = solve_triangular(np.linalg.cholesky(curvature), np.eye(len(start)), lower=True).T

    def penalised(step: FloatArray) -> tuple[float, FloatArray]:
        weights = start + to_weights @ step
        value, gradient = loss(weights)
        return value + float(penalties @ weights**2) / 2, (gradient + penalties * weights) @ to_weights

    found = minimize(
        penalised, np.zeros(len(start)), jac=True, method="L-BFGS-B", options={"maxiter": _MOST_STEPS, "gtol": 0.02}
    )
    return np.asarray(start + to_weights @ found.x)


def _first_weights(matrix: SingleArray, is_best: BoolArray) -> FloatArray:
    """The engine's score alone, with even odds a little below the best rows."""
    weights = np.zeros(len(matrix))
    weights[1] = 2.0
    weights[0] = -weights[1] * np.quantile(matrix[1], max(1 - is_best.mean() / 0.6, 0.05))
    return weights


def _families(matrix: SingleArray, is_best: BoolArray) -> list[BoolArray]:
    """The terms that share a penalty: those that set the best rows apart, and those that do not seem to.

    Columns of noise fall among the second, so the heavy penalty that they earn spares the first.
    """
    centred = (is_best - is_best.mean()).astype(np.float32)
    error = matrix.std(axis=1) * np.sqrt(centred @ centred)
    is_telling = np.abs(matrix @ centred) > _SURE * error
    is_penalised = np.arange(len(matrix)) >= 2
    return [family for family in (is_penalised & is_telling, is_penalised & ~is_telling) if family.any()]
