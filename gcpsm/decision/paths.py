"""--rescore: the path along which a method's score is learned. A score is valid for that path alone."""

from dataclasses import replace
from importlib import import_module

from gcpsm.decision.grouped import Grouped
from gcpsm.decision.methods import method_named
from gcpsm.decision.methods.entry import Problem, per_group
from gcpsm.rescoring.result import Rescoring
from gcpsm.settings import Settings
from gcpsm.support.arrays import FloatArray
from gcpsm.support.progress import Progress


def path_of(name: str) -> str:
    """The method whose order of dropping the method `name` learns along."""
    return method_named(name).learns_along or name


def warm_up(settings: Settings) -> None:
    """Import scipy, which takes as long as reading a search and can be done meanwhile."""
    if settings.rescore:
        import_module("scipy.optimize")


def learn(grouped: Grouped, settings: Settings, progress: Progress | None = None) -> Rescoring | None:
    """A score for `settings.method`, or None without --rescore."""
    if not settings.rescore:
        return None
    from gcpsm.rescoring.learning import rescore  # It brings scipy.

    dataset, groups, method = grouped.dataset, grouped.groups, method_named(path_of(settings.method))

    def q_values(scores: FloatArray) -> FloatArray:
        return method.select(Problem(replace(dataset, scores=scores), groups, settings)).q_values

    return rescore(dataset, groups, per_group(settings.ratio, groups.names, 1.0), q_values, progress)
