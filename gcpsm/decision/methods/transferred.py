"""Transferred subgroup FDR: an estimate for each group from the decoys of all."""

from gcpsm import stats
from gcpsm.decision.methods.entry import (
    Method,
    Problem,
    Promise,
)
from gcpsm.loading.scales import linear_scale

_ASSUMES = "It assumes that each group's share of the decoys is linear in the score."


def _select(problem: Problem) -> stats.Selection:
    scores, is_target, codes = problem.arrays
    to_linear, _ = linear_scale(problem.dataset)
    return stats.transferred(to_linear(scores), is_target, codes, problem.settings.fdr, ratio=problem.ratio)


METHOD = Method(
    title="transferred subgroup FDR",
    citation="Fu & Qian, 2014",
    select=_select,
    promise=lambda _: Promise(whole_list=False, each_group=False, assumes=_ASSUMES),
    learns_along="separate",
)
