"""files → PSM table → best hit of each spectrum → groups → method → outcome."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from gcpsm import checks, methods, pilot, stats
from gcpsm.errors import UsageError, some_of
from gcpsm.experiment import Experiment, load
from gcpsm.group_table import baseline, decoy_warnings, tabulate
from gcpsm.grouping import RARE, Groups, crossed, merge_small
from gcpsm.grouping.features import SEGMENTS, Categories, categorise, check_spec
from gcpsm.inputs import Given, list_inputs, require_one_score
from gcpsm.modifications import fixed
from gcpsm.outcome import Outcome
from gcpsm.parallel import both
from gcpsm.readers.files import Progress
from gcpsm.settings import EVERY_GROUP, Settings, for_group


@dataclass(frozen=True)
class Grouped:
    experiment: Experiment
    groups: Groups
    group_by: tuple[str, ...]
    """As given, or as a pilot chose it."""
    warnings: list[str]


def run(given: Given, settings: Settings, progress: Progress | None = None, strict_names: bool = True) -> Outcome:
    warnings = methods.check_options(settings)
    grouped = prepare(given, settings, progress, strict_names)
    return decide(replace(grouped, warnings=warnings + grouped.warnings), settings)


def prepare(given: Given, settings: Settings, progress: Progress | None = None, strict_names: bool = True) -> Grouped:
    """Everything before the method. With `strict_names`, an option that names a missing group is an error."""
    specs = list(dict.fromkeys(spec for candidate in pilot.candidates(settings) for spec in candidate))
    experiment, group_by = _load_with_decoys(given, settings, specs, progress), settings.group_by
    warnings = _input_warnings(experiment)
    if settings.pilot:
        learning = _load_with_decoys(settings.pilot, replace(settings, decoys=()), specs, progress)
        require_one_score([experiment.sources[0], learning.sources[0]])
        warnings += [*pilot.check_independence(experiment, learning), *learning.sources[0].warnings]
        if SEGMENTS in specs:
            experiment = pilot.with_segments(experiment, learning)
        else:
            group_by = pilot.choose_grouping(learning, group)
            if group_by != pilot.candidates(settings)[-1]:
                warnings.append(f"The pilot chose --group-by {' & '.join(group_by)}. Finer groups have no guarantee.")
    groups = group(experiment, group_by)
    for problem in _unknown_names(settings, groups):
        if strict_names and not settings.pilot:
            raise UsageError(problem)
        warnings.append(problem)
    if RARE not in groups.names and any(RARE in names for names in _named_groups(settings).values()):
        warnings.append(f"An option names the group '{RARE}', but no group was merged.")
    return Grouped(experiment, groups, group_by, warnings)


def categories(experiment: Experiment, specs: Sequence[str]) -> Categories:
    """The groups before any are merged."""
    return crossed([categorise(spec, experiment.features[spec], experiment.settings.mass_tolerance) for spec in specs])


def group(experiment: Experiment, specs: Sequence[str]) -> Groups:
    settings = experiment.settings
    keep = {name for names in _named_groups(settings).values() for name in names}
    return merge_small(categories(experiment, specs), partial(methods.least_size, settings), keep)


def decide(grouped: Grouped, settings: Settings) -> Outcome:
    experiment, groups = grouped.experiment, grouped.groups
    selection, base = both(
        partial(methods.select, settings.method, experiment, groups, settings),
        partial(baseline, experiment, groups, settings),
        # Side by side they need more memory, which a run too large to hold cannot spare.
        settings.workers if experiment.in_memory else 1,
    )
    within = selection.group_q_values
    if within is None:
        ratios = {code: for_group(settings.ratio, name, 1.0) for code, name in enumerate(groups.names)}
        within = stats.separate(experiment.scores, experiment.is_target, groups.codes, ratio=ratios).q_values
    rows = tabulate(experiment, groups, base, selection, within, settings)
    warnings = grouped.warnings + decoy_warnings(groups, base, settings)
    return Outcome(
        settings, experiment, groups, grouped.group_by, selection, within, rows, base.pooled_threshold, warnings
    )


def load_checked(
    given: Given, settings: Settings, specs: Sequence[str], progress: Progress | None = None
) -> Experiment:
    if not specs:
        raise UsageError("--group-by needs a value. Use none for no groups.")
    for spec in specs:
        check_spec(spec)
    return load(list_inputs(given, settings.decoys), settings, specs, progress)


def _load_with_decoys(given: Given, settings: Settings, specs: Sequence[str], progress: Progress | None) -> Experiment:
    experiment = load_checked(given, settings, specs, progress)
    parts = experiment.parts
    decoys = [part.decoys for part in parts]
    checks.require_decoys([part.sources[0] for part in parts], [part.rows - part.decoys for part in parts], decoys)
    return experiment


def _input_warnings(experiment: Experiment) -> list[str]:
    sources = experiment.sources
    warnings = [warning for source in sources for warning in source.warnings]
    engines = sorted({x.engine.lower(): x.engine for x in sources if x.engine != "unknown"}.values())
    if len(engines) > 1:
        warnings.append(
            f"The inputs come from different engines ({some_of(engines)}), whose scores may not be comparable."
        )
    kinds = {kind for source in sources for kind in source.fixed_modifications}
    if mixed := sorted({kind for x in sources for kind in kinds & x.modifications - set(x.fixed_modifications)}):
        warnings.append(
            f"Some inputs have {some_of(mixed)} as fixed and others as variable, so their groups differ. "
            "Settle it with --fixed-mod or --variable-mod."
        )
    present = kinds.union(*(source.modifications for source in sources))
    warnings += [
        f"--{option}-mod {name} matches no modification in the input."
        for option, names in (("fixed", experiment.settings.fixed_mod), ("variable", experiment.settings.variable_mod))
        for name in names
        if not fixed.matching([name], present)
    ]
    return warnings


def _named_groups(settings: Settings) -> dict[str, Sequence[str]]:
    options = {
        "group-fdr": settings.group_fdr,
        "ratio": settings.ratio,
        "weight": settings.weight,
        "keep-group": settings.keep_group,
    }
    return {option: [name for name in names if name != EVERY_GROUP] for option, names in options.items()}


def _unknown_names(settings: Settings, groups: Groups) -> list[str]:
    known = [*groups.names, *groups.merged]
    problems = []
    for option, names in _named_groups(settings).items():
        for name in sorted(set(names) - {*known, RARE}):
            close = difflib.get_close_matches(name, known[:1000], 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"The groups are: {some_of(known)}."
            problems.append(f"--{option} names the group {name!r}, which the input does not have. {hint}")
    return problems
