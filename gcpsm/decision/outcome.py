"""A finished run, and the tables and words that describe it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from gcpsm import stats
from gcpsm.decision import explaining, guarantees
from gcpsm.decision.group_table import GroupRow
from gcpsm.decision.level_list import LevelList, OfEachRow
from gcpsm.decision.methods import method_named
from gcpsm.decision.methods.entry import per_group
from gcpsm.grouping.groups import Groups
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.ranked_rows import map_ranked
from gcpsm.loading.sites.probabilities import PROBABILITY
from gcpsm.modifications.proforma import peptidoforms
from gcpsm.psms.schema import FORMAT_VERSION, LEARNED_SCORE, LINE
from gcpsm.readers.registry import UNMATCHED
from gcpsm.rescoring.result import Rescoring
from gcpsm.settings import Settings
from gcpsm.stats.group_curves import GroupCurves
from gcpsm.stats.hypotheses import ROUNDING
from gcpsm.support.arrays import IntArray
from gcpsm.support.columns import Column, from_codes
from gcpsm.version import __version__

_LOCALISATIONS = re.compile(f".+: ({PROBABILITY}|the gap in .+)")
"""The titles of the columns that `convert --sites` stores for gcpsm's own use."""


@dataclass(frozen=True)
class Outcome:
    """What the pipeline gives, and the writers and the API take."""

    settings: Settings
    dataset: Dataset
    groups: Groups
    group_by: tuple[str, ...]
    selection: stats.Selection
    curves: GroupCurves
    group_rows: list[GroupRow]
    pooled_threshold: float | None
    """Oriented so that higher is better."""
    warnings: list[str]
    rescoring: Rescoring | None = None
    without_rescoring: list[int] = field(default_factory=list)
    """What each group would have accepted by the engine's score."""
    levels: Mapping[str, LevelList] = field(default_factory=dict)
    """The further lists that were asked for."""
    marks: Mapping[str, Column] = field(default_factory=dict)
    """More columns for the PSM table, with a value for each hypothesis."""

    @property
    def is_rescored(self) -> bool:
        return self.dataset.engine_scores is not None

    def total(self, column: str) -> int:
        """The sum of one column of the groups table."""
        return sum(int(getattr(row, column)) for row in self.group_rows)

    @property
    def spectra(self) -> int:
        """All spectra, those without a usable hit too. At peptide level, all peptides."""
        if self.settings.level != "psm":
            return len(self.dataset.scores)
        return len(self.dataset.scores) + sum(self.dataset.dropped[reason] for reason in UNMATCHED)

    @property
    def identification_rate(self) -> float:
        return self.total("accepted") / self.spectra

    @property
    def unit(self) -> str:
        return "peptides" if self.settings.level == "peptide" else "PSMs"

    @property
    def guarantee(self) -> str:
        return guarantees.guarantee(self.settings.method, self.settings, self.groups, self.is_rescored)

    @property
    def verdict(self) -> str:
        accepted = f"Accepted {self.total('accepted'):,} of {self.total('targets'):,} target {self.unit}"
        how = f", rescored ({sum(self.without_rescoring):,} without)" if self.is_rescored else ""
        count = f"{accepted} by {self.settings.method}{how}."
        is_void = guarantees.promise_of(self.settings.method, self.settings, groups=self.groups).void_because
        return f"{self.guarantee} {count}" if is_void else f"{count} {self.guarantee}"

    @property
    def cost(self) -> str:
        """What the method's correction cost, if it has one."""
        factor = None if self.guarantee.startswith("No guarantee") else self.selection.correction_factor
        return explaining.cost(self.group_rows, factor, self._uncorrected, self.settings, self.unit)

    @property
    def advice(self) -> str:
        return explaining.advice(self.group_rows, self._uncorrected, self.settings)

    @cached_property
    def _uncorrected(self) -> int:
        """What the groups would accept, each filtered alone."""
        if self.selection.correction_factor is None or (within := self.selection.group_q_values) is None:
            return self.total("accepted")
        ceilings = np.minimum(
            per_group(self.settings.group_fdr, self.groups.names, self.settings.fdr), self.settings.fdr
        )
        near = np.flatnonzero(self.dataset.is_target & (within <= ceilings.max() * ROUNDING))
        return int(np.count_nonzero(within[near] <= ceilings[self.groups.codes[near]] * ROUNDING))

    @property
    def trained_caveat(self) -> str:
        score = self.dataset.score
        return (
            f"The score {score.name!r} comes from a model that saw these labels, which weakens any guarantee."
            if score.trained
            else ""
        )

    @property
    def caveats(self) -> list[str]:
        """What the guarantee rests on, and what it does not cover."""
        method = method_named(self.settings.method)
        found = [guarantees.promise_of(self.settings.method, self.settings, self.is_rescored).assumes]
        if self.is_rescored:
            found.append("The score was learned in stages, by a procedure that has had no peer review.")
        if self.trained_caveat:
            found.append(self.trained_caveat)
        if method.caveat:
            found.append(method.caveat)
        if self.settings.level == "psm":
            found.append(
                "Repeated spectra of one peptide are not independent, so a list of peptides is the safer claim."
            )
        return [*found, "Decoys do not see a right sequence with the wrong modification or site."]

    def map_psms(self, function: OfEachRow, everything: bool = False) -> Iterator[pa.Table]:
        """`function` of the accepted PSMs, or of all competed ones, in slices from the best to the worst."""

        def complete(table: pa.Table, positions: IntArray) -> pa.Table:
            scores, codes = self.dataset.scores.take(positions), self.groups.codes.take(positions)
            within, chances = self.curves.at(scores, codes)
            added = {
                "peptidoform": peptidoforms(table["peptide"], table["modifications"]),
                "group": from_codes(codes, self.groups.names),
                "q_value": pa.array(self.selection.q_values[positions]),
                "group_q_value": pa.array(within),
            } | ({"accepted": pa.array(self.selection.accepted[positions])} if everything else {})
            added["error_probability"] = pa.array(chances)
            if self.rescoring:
                learned = scores if self.is_rescored else [None] * len(positions)
                added[LEARNED_SCORE] = pa.array(learned, pa.float64())
            added |= {name: column.take(positions) for name, column in self.marks.items()}
            # The table of all PSMs is valid input, and --sites would need the localisations again.
            shown = [x for x in table.column_names if x != LINE and (everything or not _LOCALISATIONS.fullmatch(x))]
            own = {_apart_from(added, name, table): table[name] for name in shown}
            return function(pa.table(own | added))

        accepted = self.selection.accepted
        return map_ranked(self.dataset, np.arange(len(accepted)) if everything else np.flatnonzero(accepted), complete)

    def psms(self, everything: bool = False) -> pa.Table:
        return pa.concat_tables(self.map_psms(lambda table: table, everything))

    def groups_table(self) -> pa.Table:
        table = pa.Table.from_pylist([asdict(row) for row in self.group_rows])
        return table.cast(pa.schema((x.name, pa.float64() if x.type == pa.null() else x.type) for x in table.schema))

    def summary(self) -> dict[str, Any]:
        dataset = self.dataset
        resolved = {
            "score": self.settings.score or dataset.score.name,
            "higher_is_better": dataset.score.higher_is_better,
        }
        summary = {
            "schema_version": FORMAT_VERSION,
            "gcpsm_version": __version__,
            "inputs": [source.as_dict() for source in dataset.sources],
            "settings": self.settings.as_dict() | resolved,
            "grouped_by": list(self.group_by),
            "targets": self.total("targets"),
            "decoys": self.total("decoys"),
            "dropped": dict(sorted(dataset.dropped.items())),
            "accepted": self.total("accepted"),
            "pooled_accepted": self.total("pooled_accepted"),
            "correction_factor": self.selection.correction_factor,
            "guarantee": self.guarantee,
            "cost": self.cost,
            "caveats": self.caveats,
            "warnings": self.warnings,
            "groups": [asdict(row) for row in self.group_rows],
        }
        if self.rescoring:
            summary["rescoring"] = self.rescoring.as_dict() | {
                "accepted_without": sum(self.without_rescoring),
                "accepted_without_by_group": dict(zip(self.groups.names, self.without_rescoring, strict=True)),
            }
        if self.levels:
            summary["levels"] = {name: level.as_dict() for name, level in self.levels.items()}
        return summary


def _apart_from(added: Mapping[str, Column], name: str, table: pa.Table) -> str:
    if name.lower() not in added:
        return name
    while name.lower() in added or name in table.column_names:
        name = f"source_{name}"
    return name
