"""All the QC figures of one run."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from typing import TypeVar

import pyarrow as pa

from gcpsm.decision.outcome import Outcome
from gcpsm.qc.absent import Absent
from gcpsm.qc.cleavages import Cleavages, missed_cleavages
from gcpsm.qc.counts import Count, Counting
from gcpsm.qc.gradient import Gradient, along_gradient
from gcpsm.qc.precursors import MassError, charge_shares, mass_error
from gcpsm.qc.sampling import sample

FIGURE_NAMES = {
    "peptides": "Peptides",
    "proteins": "Protein groups",
    "mass_error": "Mass error",
    "charges": "Charge states",
    "cleavages": "Missed cleavages",
    "gradient": "The gradient",
}
_Figure = TypeVar("_Figure")


@dataclass(frozen=True)
class Quality:
    """Plain values, which a batch stores as JSON."""

    peptides: Count | None
    proteins: Count | None
    mass_error: MassError | None
    charges: list[float] | None
    cleavages: Cleavages | None
    gradient: Gradient | None
    absent: dict[str, str]
    """Why, for each figure that is None."""
    drawn_from: int
    """The rows of the pooled list that the distributions show."""
    inputs_drawn_from: int


@dataclass(frozen=True)
class Measured(Outcome):
    """An outcome that brings its figures along, so that its report does not work them out again."""

    quality: Quality = field(kw_only=True)


def measured(outcome: Outcome, at_any_cost: bool = False) -> Measured:
    """With `at_any_cost`, peptides and proteins are counted however large the run is."""
    if isinstance(outcome, Measured):
        return outcome
    own = {item.name: getattr(outcome, item.name) for item in fields(outcome)}
    return Measured(**own, quality=_quality(outcome, at_any_cost))


def _quality(outcome: Outcome, at_any_cost: bool) -> Quality:
    rows, counting = sample(outcome), Counting(outcome, at_any_cost)
    absent = {}

    def attempt(name: str, work_out: Callable[[], _Figure]) -> _Figure | None:
        try:
            return work_out()
        except Absent as reason:
            absent[name] = str(reason)
            return None

    @cache
    def confident() -> pa.Table:
        if not rows.is_confident.any():
            raise Absent("Too few matches are confident.")
        return rows.table.filter(rows.is_confident)

    return Quality(
        peptides=attempt("peptides", counting.peptides),
        proteins=attempt("proteins", counting.proteins),
        mass_error=attempt("mass_error", lambda: mass_error(confident())),
        charges=attempt("charges", lambda: charge_shares(confident())),
        cleavages=attempt("cleavages", lambda: missed_cleavages(confident())),
        gradient=attempt("gradient", lambda: along_gradient(rows, outcome.dataset.sources)),
        absent=absent,
        drawn_from=int(rows.is_confident.sum()),
        inputs_drawn_from=rows.inputs,
    )
