"""Running the method on the groups, and accounting for what it did."""

from functools import partial

from gcpsm import stats
from gcpsm.decision.group_table import baseline, decoy_warnings, tabulate
from gcpsm.decision.grouped import Grouped
from gcpsm.decision.methods import method_named
from gcpsm.decision.methods.entry import Problem
from gcpsm.decision.outcome import Outcome
from gcpsm.settings import Settings
from gcpsm.support.threads import both


def decide(grouped: Grouped, settings: Settings) -> Outcome:
    """The method's selection, with the groups table and what pooling would have done."""
    dataset, groups = grouped.dataset, grouped.groups
    problem = Problem(dataset, groups, settings)
    selection, base = both(
        partial(method_named(settings.method).select, problem),
        partial(baseline, dataset, groups, settings),
        # Side by side they need more memory, which a run too large to hold cannot spare.
        settings.workers if dataset.in_memory else 1,
    )
    within = selection.group_q_values
    if within is None:
        within = stats.separate(*problem.arrays, ratio=problem.ratios).q_values
    rows = tabulate(dataset, groups, base, selection, within, settings)
    warnings = grouped.warnings + decoy_warnings(groups, base, settings)
    return Outcome(
        settings, dataset, groups, grouped.group_by, selection, within, rows, base.pooled_threshold, warnings
    )
