"""The PSMs as they were read, and the way from them to a method's list at either level."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gcpsm.decision import options, paths, pilot
from gcpsm.decision.deciding import decide
from gcpsm.decision.grouped import Grouped, form_groups
from gcpsm.decision.outcome import Outcome
from gcpsm.grouping.kinds import categorise
from gcpsm.levels import peptides
from gcpsm.levels.sites.best_rows import across_inputs
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.sites.placements import Localised
from gcpsm.rescoring.columns import require_unwanted
from gcpsm.settings import Settings
from gcpsm.support.arrays import BoolArray, HashArray, IntArray
from gcpsm.support.progress import Progress

_SHIFT = "mass-shift"


@dataclass(frozen=True)
class Search:
    """The best hit of each spectrum, from which every level starts."""

    psms: Dataset
    pilot: "Search | None" = None
    progress: Progress | None = None

    @cached_property
    def peptides(self) -> HashArray:
        """Each PSM's modified peptide."""
        shifts = self.psms.traits.get(_SHIFT)
        peaks = None if shifts is None else categorise(_SHIFT, shifts, self.psms.settings.mass_tolerance)
        return peptides.identities(self.psms, peaks)

    @cached_property
    def best_of_peptide(self) -> IntArray:
        return peptides.best_of_each(self.psms, self.peptides)

    @cached_property
    def is_best_of_peptide(self) -> BoolArray:
        return np.asarray(self.best_of_peptide == np.arange(len(self.best_of_peptide)))

    @cached_property
    def localised(self) -> dict[str, Localised]:
        """For --sites: each modification's placements in all inputs."""
        return across_inputs(self.psms)

    def hypotheses(self, settings: Settings) -> Dataset:
        """Those of `settings.level`."""
        dataset = self.psms.subset(self.is_best_of_peptide) if settings.level == "peptide" else self.psms
        return replace(dataset, settings=settings)

    def group(self, settings: Settings, strict_names: bool = False) -> Grouped:
        """With `strict_names`, an option that names a missing group or feature is an error."""
        if strict_names and settings.rescore:
            require_unwanted(settings, [part.sources[0] for part in self.psms.parts])
        dataset = self.hypotheses(settings)
        if self.pilot and settings.pilot:
            pilot_settings = replace(settings, decoys=(), rescore=False)
            grouped = pilot.group_as_learned(dataset, self.pilot.hypotheses(pilot_settings))
        else:
            grouped = Grouped(dataset, form_groups(dataset, settings.group_by), settings.group_by, [])
        about_names = options.check_names(settings, grouped.groups, strict=strict_names and not settings.pilot)
        return replace(grouped, warnings=grouped.warnings + about_names)

    def filter(self, settings: Settings, strict_names: bool = False, only_accepted: bool = False) -> Outcome:
        """With `only_accepted`, the q-values of the other hypotheses may be too high."""
        grouped = self.group(settings, strict_names)
        return decide(grouped, settings, paths.learn(grouped, settings, self.progress), only_accepted)
