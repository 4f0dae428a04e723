"""`--pilot`: learning the grouping from an independent run."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gcpsm import methods
from gcpsm.errors import InputError, UsageError
from gcpsm.experiment import Experiment
from gcpsm.grouping import Groups
from gcpsm.grouping.features import SEGMENTS, Categories
from gcpsm.hashing import hash_text, mix
from gcpsm.settings import EVERY_GROUP, Settings
from gcpsm.stats.arrays import HashArray
from gcpsm.stats.learning import follow_while_gaining, learn_segments, segments_of

_MOST_SHARED = 0.15


def candidates(settings: Settings) -> list[tuple[str, ...]]:
    """The path of groupings, coarsest first. Without --candidate it adds one --group-by at a time."""
    segments = SEGMENTS in settings.group_by
    if not settings.pilot:
        if segments or settings.candidate:
            raise UsageError(
                f"{'--group-by ' + SEGMENTS if segments else '--candidate'} is learned, so it needs --pilot FILE."
            )
        return [settings.group_by]
    if segments:
        if settings.candidate or len(settings.group_by) > 1:
            raise UsageError(
                f"--group-by {SEGMENTS} cannot be crossed with another grouping, or used with --candidate."
            )
        return [settings.group_by]
    if any(SEGMENTS in item for item in settings.candidate):
        raise UsageError(f"{SEGMENTS} cannot be a --candidate: give it as --group-by.")
    listed = [tuple(part.strip() for part in item.split("&")) for item in settings.candidate]
    return listed or [("none",), *(settings.group_by[: count + 1] for count in range(len(settings.group_by)))]


def choose_grouping(pilot: Experiment, groups_of: Callable[[Experiment, Sequence[str]], Groups]) -> tuple[str, ...]:
    """Grouping Path, with the run's own method."""
    settings = pilot.settings

    def found(specs: Sequence[str]) -> int:
        return int(methods.select(settings.method, pilot, groups_of(pilot, specs), settings).accepted.sum())

    return follow_while_gaining(candidates(settings), found, settings.fdr)


def with_segments(experiment: Experiment, pilot: Experiment) -> Experiment:
    """Self-Grouping with Order: the pilot's cut points, applied to the experiment's own ranking."""
    settings = experiment.settings
    ratio = settings.ratio.get(EVERY_GROUP, 1.0)
    starts = learn_segments((pilot.scores, pilot.is_target), settings.fdr, settings.correction, ratio)
    names = [f"segment {number} (from {100 * start:.3g}% down)" for number, start in enumerate([0.0, *starts], 1)]
    return replace(experiment, features={SEGMENTS: Categories.of(segments_of(experiment.scores, starts), names)})


def check_independence(experiment: Experiment, pilot: Experiment) -> list[str]:
    """Refuse a pilot that shares hits with the input, under any run name and at any printed precision."""
    (names, values), (pilot_names, pilot_values) = _hits(experiment), _hits(pilot)
    known = mix(names, values)
    # Coarse scores also agree by chance, which is measured by pairing the names with other rows' scores.
    found, by_chance = (
        np.isin(mix(pilot_names, x), known).sum() for x in (pilot_values, np.roll(pilot_values, len(pilot_values) // 3))
    )
    name = pilot.sources[0].name
    if found - by_chance > _MOST_SHARED * min(len(names), len(pilot_names)):
        raise InputError(
            f"{name} shares its hits with the input. Learning and testing on the same data voids the guarantee."
            "\nUse an independent run as --pilot."
        )
    if pilot.sources[0].names_runs and np.isin(pilot.keys, experiment.keys).any():
        return [
            f"{name} has run and spectrum names of the input. If it is another search of them, the guarantee is void."
        ]
    return []


def _hits(experiment: Experiment) -> tuple[HashArray, HashArray]:
    """Each spectrum's name, and its label with about three digits of its score."""
    everything = np.arange(len(experiment.scores))
    names = np.concatenate([hash_text(table["spectrum"]) for _, table, _ in experiment.tables(everything)])
    return names, mix(experiment.scores.view(np.uint64) >> np.uint64(45), experiment.is_target.astype(np.uint64))
