"""How many peptides and protein groups --peptides and --proteins accept, or would if they were given."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from gcpsm.decision.level_list import LevelList, Rate
from gcpsm.decision.lists import peptides, proteins
from gcpsm.decision.lists.materials import Materials, outcomes_by_level
from gcpsm.decision.outcome import Outcome
from gcpsm.decision.search import Search
from gcpsm.errors import GcpsmError
from gcpsm.levels import peptides as peptide_level
from gcpsm.loading.traits import Trait, join_traits
from gcpsm.qc.absent import Absent
from gcpsm.rescoring import features
from gcpsm.support.columns import as_text, first_true

MOST_IN_PASSING = 200_000
MOST_RESCORED_IN_PASSING = 50_000
"""An error rate cannot be controlled from a sample of the rows, so a report counts only where that is quick."""


@dataclass(frozen=True)
class Count:
    accepted: int
    unit: str
    rate: Rate
    guarantee: str
    warnings: list[str]

    @classmethod
    def of(cls, level: LevelList) -> "Count":
        return cls(level.accepted, level.unit, level.rate, level.guarantee, level.warnings)


@dataclass(frozen=True)
class Counting:
    outcome: Outcome
    at_any_cost: bool

    def peptides(self) -> Count:
        if "peptides" in self.outcome.levels:
            return Count.of(self.outcome.levels["peptides"])
        self._require_no_pilot()
        try:
            return Count.of(peptides.make(self._materials))
        except GcpsmError:
            raise Absent("The peptides could not be filtered with this run's settings.") from None

    def proteins(self) -> Count:
        if "proteins" in self.outcome.levels:
            return Count.of(self.outcome.levels["proteins"])
        if self.outcome.settings.rescore:
            self._require_no_pilot()
        try:
            return Count.of(proteins.make(self._materials))
        except GcpsmError:
            raise Absent("The input does not name the proteins of both its targets and its decoys.") from None

    def _require_no_pilot(self) -> None:
        if self.outcome.settings.pilot and self.outcome.settings.level == "psm":
            raise Absent("With a pilot run, they are counted only when their list is asked for.")

    @cached_property
    def _materials(self) -> Materials:
        outcome, dataset, settings = self.outcome, self.outcome.dataset, self.outcome.settings
        rescores_again = settings.rescore and settings.level == "psm"
        most = MOST_RESCORED_IN_PASSING if rescores_again else MOST_IN_PASSING
        if not self.at_any_cost and (len(dataset.scores) > most or not dataset.in_memory):
            raise Absent("In a search of this size, they are counted only when their list is asked for.")
        extractors = peptide_level.extractors(replace(settings, peptides=True))
        if rescores_again:
            # The run let its features go once it had learned from them.
            extractors |= features.extractors(settings)
        found: dict[str, list[Trait]] = {name: [] for name in extractors if name not in dataset.traits}
        for part, table, _ in dataset.tables(np.arange(len(dataset.scores))):
            if first_true(pc.equal(as_text(table["peptide"]), "")) is not None:
                raise Absent("The input does not give every match's peptide.")
            for name, traits in found.items():
                traits.append(extractors[name](table, part.sources[0]))
        joined = {name: join_traits(traits) for name, traits in found.items()}
        search = Search(replace(dataset.unlearned, traits=dataset.traits | joined))
        # Only columns that a count does not need rest on the PSMs' outcome, so it is never worked out here.
        outcomes = outcomes_by_level(search, settings, lambda: outcome) | {"psm": lambda: outcome}
        return Materials(search, settings, outcomes)
