"""The line itself: files → readers → loading → levels → grouping → rescoring → decision. Then come the writers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gcpsm.decision import options, paths, pilot
from gcpsm.decision.deciding import decide
from gcpsm.decision.grouped import Grouped, form_groups
from gcpsm.decision.outcome import Outcome
from gcpsm.grouping import kinds
from gcpsm.levels import peptides
from gcpsm.loading.checks import input_warnings
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.gathering import gather, require_decoys
from gcpsm.loading.inputs import Given, list_inputs
from gcpsm.rescoring import features
from gcpsm.settings import Settings
from gcpsm.support.progress import Progress


def run(given: Given, settings: Settings, progress: Progress | None = None, strict_names: bool = True) -> Outcome:
    """Filter the inputs as one dataset. With `strict_names`, an option that names a missing group is an error."""
    warnings = options.check_options(settings)
    grouped = prepare(given, settings, progress, strict_names)
    rescoring = paths.learn(grouped, settings, progress)
    return decide(replace(grouped, warnings=warnings + grouped.warnings), settings, rescoring)


def prepare(given: Given, settings: Settings, progress: Progress | None = None, strict_names: bool = True) -> Grouped:
    """Everything before the method."""
    specs = pilot.specs_needed(settings)
    dataset = load(given, settings, specs, progress)
    require_decoys(dataset)
    if settings.pilot:
        pilot_run = load(settings.pilot, replace(settings, decoys=(), rescore=False), specs, progress)
        require_decoys(pilot_run)
        grouped = pilot.group_as_learned(dataset, pilot_run)
    else:
        grouped = Grouped(dataset, form_groups(dataset, settings.group_by), settings.group_by, [])
    about_names = options.check_names(settings, grouped.groups, strict=strict_names and not settings.pilot)
    return replace(grouped, warnings=input_warnings(dataset.sources, settings) + grouped.warnings + about_names)


def load(given: Given, settings: Settings, specs: Sequence[str], progress: Progress | None = None) -> Dataset:
    """The hypotheses of the chosen level, with the traits that the groupings `specs` need."""
    extractors = kinds.extractors(specs)
    if settings.rescore:
        extractors |= features.extractors(settings)
    if settings.level == "peptide":
        extractors[peptides.TRAIT] = partial(peptides.extract, workers=settings.workers)
    dataset = gather(list_inputs(given, settings.decoys), settings, extractors, progress)
    return peptides.best_per_peptide(dataset) if settings.level == "peptide" else dataset
