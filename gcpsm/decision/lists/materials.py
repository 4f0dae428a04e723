"""What the further lists are made from. Each outcome is worked out once, and only if a list asks for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from gcpsm.decision.outcome import Outcome
from gcpsm.decision.search import Search
from gcpsm.levels.database import Database
from gcpsm.settings import Settings
from gcpsm.support.threads import once


@dataclass(frozen=True)
class Materials:
    search: Search
    settings: Settings
    outcomes: Mapping[str, Callable[[], Outcome]]
    """By level. Several threads may ask for one."""
    database: Database | None = None
    strict: bool = True
    """Whether it is an error that an option names what the input lacks."""

    @property
    def outcome(self) -> Outcome:
        """The run's own, at its --level."""
        return self.outcomes[self.settings.level]()

    @property
    def of_psms(self) -> Outcome:
        return self.outcomes["psm"]()

    @property
    def of_peptides(self) -> Outcome:
        return self.outcomes["peptide"]()


def outcomes_by_level(
    search: Search, settings: Settings, own: Callable[[], Outcome]
) -> dict[str, Callable[[], Outcome]]:
    """`own` at the level of `settings`. At the other, only the accepted hypotheses matter."""
    other = "peptide" if settings.level == "psm" else "psm"
    at_other = partial(search.filter, replace(settings, level=other), only_accepted=True)
    return {settings.level: once(own), other: once(at_other)}
