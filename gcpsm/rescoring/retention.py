"""The retention error: how far a match elutes from where its peptide's composition says that it should."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gcpsm.loading.traits import Columns
from gcpsm.modifications.notation import from_text
from gcpsm.psms.source import Source
from gcpsm.support.arrays import BoolArray, FloatArray, IntArray
from gcpsm.support.columns import Column, as_text, distinct, pieces, string_buffers

FOLDS = 3
_RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
_RIDGE = 1.0
_FEWEST_EXAMPLES = 60
"""A run with fewer confident matches gets no model."""
_MOST_MODIFICATIONS = 20
_ROWS_AT_ONCE = 2**15

Counts = NDArray[np.uint8]


def composition(table: pa.Table, _source: Source) -> Columns:
    """How often each residue, and each of the input's commonest modifications, occurs in each row's peptide."""
    counts = _residue_counts(table["peptide"]) | _modification_counts(table["modifications"])
    return Columns(len(table), counts, 0)


def errors_in_run(times: FloatArray, counts: Sequence[Counts], folds: IntArray, is_best: BoolArray) -> FloatArray:
    """Each row's distance from its predicted place in the run, as a share of the run. NaN where there is none.

    A ridge regression on the best rows predicts each fold from the others, so that no sequence predicts itself.
    """
    errors = np.full(len(times), np.nan)
    timed = np.isfinite(times)
    examples = np.flatnonzero(timed & is_best)
    if len(examples) < _FEWEST_EXAMPLES or np.ptp(times[examples]) == 0:
        return errors
    ranks = np.zeros(len(times))
    ranks[timed] = np.unique(times[timed], return_inverse=True)[1]
    products = [_products(examples[folds[examples] == fold], counts, ranks) for fold in range(FOLDS)]
    for fold in range(FOLDS):
        *slopes, intercept = _ridge(np.sum(products, axis=0) - products[fold])
        rows = np.flatnonzero(timed & (folds == fold))
        predicted = np.full(len(rows), intercept)
        for slope, column in zip(slopes, counts, strict=True):
            predicted += slope * column[rows]
        errors[rows] = np.abs(np.clip(predicted, 0, ranks.max()) - ranks[rows]) / ranks.max()
    return errors


def _products(rows: IntArray, counts: Sequence[Counts], ranks: FloatArray) -> FloatArray:
    """X'X beside X'y. They are sums of whole numbers, and so exactly the same in any order of the rows."""
    total = np.zeros((len(counts) + 1, len(counts) + 2))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        columns = np.array([*(column[some] for column in counts), np.ones(len(some)), ranks[some]])
        total += columns[:-1] @ columns.T
    return total


def _ridge(products: FloatArray) -> FloatArray:
    """The last weight is the intercept, which is all but free."""
    penalty = np.append(np.full(len(products) - 1, _RIDGE), 1e-9)
    return np.asarray(np.linalg.solve(products[:, :-1] + np.diag(penalty), products[:, -1]), np.float64)


def _residue_counts(peptides: Column) -> dict[str, NDArray[Any]]:
    width = len(_RESIDUES) + 1
    place = np.full(256, len(_RESIDUES))
    place[[ord(residue) for residue in _RESIDUES]] = np.arange(len(_RESIDUES))
    counts, done = np.zeros((width, len(peptides)), np.uint8), 0
    for chunk in pieces(as_text(peptides)):
        for start in range(0, len(chunk), _ROWS_AT_ONCE):
            offsets, letters = string_buffers(chunk[start : start + _ROWS_AT_ONCE])
            rows = len(offsets) - 1
            cells = np.repeat(np.arange(rows) * width, np.diff(offsets)) + place[letters[offsets[0] : offsets[-1]]]
            found = np.bincount(cells, minlength=rows * width).reshape(rows, width)
            counts[:, done : done + rows] = np.minimum(found, 255).T
            done += rows
    return dict(zip(_RESIDUES, counts, strict=False))


def _modification_counts(modifications: Column) -> dict[str, NDArray[Any]]:
    """By name, whatever the residue, since a wrong site does not change retention much."""
    codes, texts = distinct(modifications)
    places: dict[str, list[int]] = {}
    for code, text in enumerate(texts):
        for item in from_text(text):
            places.setdefault(item.name, []).append(code)
    rows_with_text = np.bincount(codes, minlength=len(texts))
    commonest = sorted(places, key=lambda name: (-rows_with_text[places[name]].sum(), name))[:_MOST_MODIFICATIONS]
    return {
        f"[{name}]": np.minimum(np.bincount(places[name], minlength=len(texts)), 255).astype(np.uint8)[codes]
        for name in commonest
    }
