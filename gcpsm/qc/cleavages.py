"""Missed cleavages, counted from the sequences, so that they mean the same for every engine."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.qc.absent import Absent
from gcpsm.support.columns import as_text, to_numpy

MISSED = ("0", "1", "2", "3+")


class _Enzyme(NamedTuple):
    name: str
    cuts_after: str
    cuts_before_proline: bool
    least_share: float
    """Of the peptides that must end in its residues. It leaves room for proteins' ends and semi-specific searches."""


_ENZYMES = (
    _Enzyme("Lys-C", "K", True, 0.9),
    _Enzyme("Arg-C", "R", False, 0.9),
    _Enzyme("trypsin", "KR", False, 0.7),
    _Enzyme("Glu-C", "E", False, 0.7),
)


@dataclass(frozen=True)
class Cleavages:
    enzyme: str
    rate: float
    """The share with at least one missed cleavage."""
    shares: list[float]
    """One for each of MISSED."""


def missed_cleavages(table: pa.Table) -> Cleavages:
    """Few formats name the enzyme, so the peptides' last residues do."""
    peptides = as_text(table["peptide"])
    peptides = peptides.filter(pc.not_equal(peptides, ""))
    if not len(peptides):
        raise Absent("The input gives no peptide sequences.")
    for enzyme in _ENZYMES:
        site = f"[{enzyme.cuts_after}]"
        at_the_end = to_numpy(pc.match_substring_regex(peptides, f"{site}$"))
        if at_the_end.mean() >= enzyme.least_share:
            missed = to_numpy(pc.count_substring_regex(peptides, site)) - at_the_end
            if not enzyme.cuts_before_proline:
                missed -= to_numpy(pc.count_substring_regex(peptides, f"{site}P"))
            counts = np.bincount(np.minimum(missed, len(MISSED) - 1), minlength=len(MISSED))
            return Cleavages(enzyme.name, float(np.mean(missed > 0)), (counts / len(missed)).tolist())
    raise Absent("The peptides do not end as those of trypsin, Lys-C, Arg-C or Glu-C do.")
