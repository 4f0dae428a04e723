"""The further levels of a run. Each is a module here with a function `make`, and a line in `_MAKERS`."""

from collections.abc import Callable
from dataclasses import replace

from gcpsm.decision.lists import peptides, proteins, site_psms, sites
from gcpsm.decision.lists.materials import Materials, outcomes_by_level
from gcpsm.decision.outcome import Outcome
from gcpsm.decision.search import Search
from gcpsm.levels.database import Database
from gcpsm.loading.traits import Extractor
from gcpsm.settings import Settings
from gcpsm.support.threads import both, ordered_map

_MAKERS = {"peptides": peptides.make, "proteins": proteins.make, "sites": sites.make}
"""By the name of the setting that asks for each, which is also that of its file."""


def extractors(settings: Settings) -> dict[str, Extractor]:
    """What loading must take from each input for these lists."""
    return site_psms.EXTRACTORS if settings.sites else {}


def check_database(settings: Settings) -> None:
    """Before the inputs, so that a wrong path or a wrong file costs no waiting."""
    if path := _fasta_in_use(settings):
        Database.check(path, settings)


def read_database(settings: Settings) -> Database | None:
    return Database.read(path, settings) if (path := _fasta_in_use(settings)) else None


def _fasta_in_use(settings: Settings) -> str | None:
    return settings.fasta if settings.proteins or settings.sites else None


def with_lists(
    filtering: Callable[[], Outcome], search: Search, settings: Settings, database: Database | None, strict: bool = True
) -> Outcome:
    """The outcome of `filtering`, with the lists that the settings ask for. Those are begun meanwhile."""
    materials = Materials(search, settings, outcomes_by_level(search, settings, filtering), database, strict)
    names = [name for name in _MAKERS if getattr(settings, name)]
    # Side by side they need more memory, and rescoring reports its stages one run at a time.
    workers = settings.workers if names and search.psms.in_memory and not settings.rescore else 1
    outcome, made = both(
        lambda: materials.outcome,
        lambda: list(ordered_map(lambda name: _MAKERS[name](materials), names, workers)),
        workers,
    )
    levels = dict(zip(names, made, strict=True))
    warnings = [warning for level in levels.values() for warning in level.warnings]
    marks = site_psms.marks(search, settings, settings.level)
    return replace(outcome, levels=levels, marks=marks, warnings=list(dict.fromkeys(outcome.warnings + warnings)))
