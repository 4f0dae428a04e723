"""The peptide level: each modified peptide is one hypothesis, which its best PSM stands for."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.errors import InputError
from gcpsm.loading.best_hits import winners
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.traits import Hashes
from gcpsm.psms.identity import peptide_keys
from gcpsm.psms.source import OUTSCORED_IN_PEPTIDE, Source
from gcpsm.support.columns import as_text, first_true

TRAIT = "\0peptide"


def extract(table: pa.Table, source: Source, workers: int) -> Hashes:
    """Each row's peptide."""
    if first_true(pc.equal(as_text(table["peptide"]), "")) is not None:
        raise InputError(f"{source.name} has PSMs without a peptide, which --level peptide needs.")
    return Hashes(peptide_keys(table, workers))


def best_per_peptide(dataset: Dataset) -> Dataset:
    """The dataset without the other PSMs of each peptide, which are counted as dropped."""
    peptides = dataset.traits.pop(TRAIT)
    assert isinstance(peptides, Hashes)
    won = winners(peptides.values, dataset.scores, lambda rows: dataset.keys[rows])
    ends = np.cumsum([part.rows for part in dataset.parts])
    for part, kept in zip(dataset.parts, np.split(won, ends[:-1]), strict=True):
        part.sources[0].drop(OUTSCORED_IN_PEPTIDE, int(np.count_nonzero(~kept)))
    return dataset.subset(won)
