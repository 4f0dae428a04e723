"""FDR control by competition, on plain arrays. Higher scores are better throughout.

Any statistic with a target/decoy (or original/knockoff) label works. Where an argument may differ by group,
it is one number or a mapping from group label to number.
"""

from gcpsm.stats.competition import grouped_competition, pooled, separate
from gcpsm.stats.corrections import correction_factor
from gcpsm.stats.estimates import entrapment_estimates, fdp_bound
from gcpsm.stats.evalues import competition_evalues, ebh
from gcpsm.stats.hypotheses import Selection
from gcpsm.stats.learned_groups import Learned, grouping_path, self_grouping, self_grouping_with_order
from gcpsm.stats.shared_budget import budget
from gcpsm.stats.stages import Evidence, Staged, learn_in_stages
from gcpsm.stats.transferred_fdr import transferred
from gcpsm.stats.walk import group_walk

__all__ = [
    "Evidence",
    "Learned",
    "Selection",
    "Staged",
    "budget",
    "competition_evalues",
    "correction_factor",
    "ebh",
    "entrapment_estimates",
    "fdp_bound",
    "group_walk",
    "grouped_competition",
    "grouping_path",
    "learn_in_stages",
    "pooled",
    "self_grouping",
    "self_grouping_with_order",
    "separate",
    "transferred",
]
