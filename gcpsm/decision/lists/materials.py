"""What the further lists are made from. Each outcome is worked out once, and only if a list asks for it."""

from dataclasses import dataclass, replace
from functools import cached_property

from gcpsm.decision.outcome import Outcome
from gcpsm.decision.search import Search
from gcpsm.levels.database import Database
from gcpsm.settings import Settings


@dataclass(frozen=True)
class Materials:
    outcome: Outcome
    """The run's own, at its --level."""
    search: Search
    database: Database | None
    strict: bool = True
    """Whether it is an error that an option names what the input lacks."""

    @property
    def settings(self) -> Settings:
        return self.outcome.settings

    @cached_property
    def of_psms(self) -> Outcome:
        return self._at("psm")

    @cached_property
    def of_peptides(self) -> Outcome:
        return self._at("peptide")

    def _at(self, level: str) -> Outcome:
        if self.settings.level == level:
            return self.outcome
        return self.search.filter(replace(self.settings, level=level), only_accepted=True)
