"""Each group filtered alone, with no correction."""

from gcpsm import stats
from gcpsm.decision.methods.entry import (
    ANY_DEPENDENCE,
    DENG_FU,
    Method,
    Problem,
    Promise,
)


def _select(problem: Problem) -> stats.Selection:
    return stats.separate(*problem.arrays, problem.settings.fdr, ratio=problem.ratios, group_fdr=problem.ceilings)


METHOD = Method(
    title="a separate, uncorrected threshold for each group",
    citation=f"the baseline in {DENG_FU}",
    select=_select,
    promise=lambda _: Promise(whole_list=False, each_group=True, assumes=ANY_DEPENDENCE),
    honours=("group_fdr", "group_ratio"),
)
