"""`budget`: the groups share one allowance of decoys, and each keeps its own ceiling."""

from gcpsm import stats
from gcpsm.decision.methods.entry import (
    INDEPENDENCE,
    Method,
    Problem,
    Promise,
)


def _select(problem: Problem) -> stats.Selection:
    return stats.budget(*problem.arrays, problem.settings.fdr, ratio=problem.ratios, group_fdr=problem.ceilings)


METHOD = Method(
    title="the budget method",
    citation="gcpsm's own method, not peer reviewed; related to Li & Zhang, arXiv:2312.02905",
    select=_select,
    promise=lambda _: Promise(whole_list=True, each_group=True, assumes=INDEPENDENCE),
    honours=("group_fdr", "group_ratio"),
)
