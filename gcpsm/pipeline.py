"""The line itself: files → readers → loading → levels → grouping → rescoring → decision. Then come the writers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gcpsm.decision import lists, options, paths, pilot
from gcpsm.decision.outcome import Outcome
from gcpsm.decision.search import Search
from gcpsm.grouping import kinds
from gcpsm.levels import peptides
from gcpsm.levels.database import Database
from gcpsm.loading.checks import input_warnings
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.gathering import gather, require_decoys
from gcpsm.loading.inputs import Given, list_inputs
from gcpsm.modifications import vocabularies
from gcpsm.rescoring import features
from gcpsm.settings import Settings
from gcpsm.support.progress import Progress
from gcpsm.support.threads import both


def run(given: Given, settings: Settings, progress: Progress | None = None, strict_names: bool = True) -> Outcome:
    """Filter the inputs as one dataset. With `strict_names`, an option that names a missing group is an error."""
    warnings = options.check_options(settings)
    lists.check_database(settings)

    def meanwhile() -> Database | None:
        paths.warm_up(settings)
        vocabularies.warm_up()
        return lists.read_database(settings)

    search, database = both(partial(read_search, given, settings, progress), meanwhile, settings.workers)
    outcome = lists.with_lists(partial(search.filter, settings, strict_names), search, settings, database, strict_names)
    warnings += input_warnings(search.psms.sources, settings) + outcome.warnings
    return replace(outcome, warnings=list(dict.fromkeys(warnings)))


def read_search(given: Given, settings: Settings, progress: Progress | None = None) -> Search:
    """The inputs and their pilot run, with all that any level will need of them."""
    specs = pilot.specs_needed(settings)
    search = _read(given, settings, specs, progress)
    require_decoys(search.psms)
    if not settings.pilot:
        return search
    pilot_run = _read(settings.pilot, replace(settings, decoys=(), rescore=False, sites=()), specs, progress)
    require_decoys(pilot_run.psms)
    return replace(search, pilot=pilot_run)


def load(given: Given, settings: Settings, specs: Sequence[str], progress: Progress | None = None) -> Dataset:
    """The hypotheses of the chosen level, with the traits that the groupings `specs` need."""
    return _read(given, settings, specs, progress).hypotheses(settings)


def _read(given: Given, settings: Settings, specs: Sequence[str], progress: Progress | None) -> Search:
    extractors = kinds.extractors(specs) | peptides.extractors(settings) | lists.extractors(settings)
    if settings.rescore:
        extractors |= features.extractors(settings)
    search = Search(gather(list_inputs(given, settings.decoys), settings, extractors, progress), progress=progress)
    if settings.level == "peptide":
        peptides.count_the_others_as_dropped(search.psms, search.is_best_of_peptide)
    return search
