"""A dataset in its groups, with the small ones merged to the size that the method needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from gcpsm.decision.methods import method_named
from gcpsm.decision.options import named_groups
from gcpsm.grouping.groups import Groups, categories, merge_small
from gcpsm.loading.dataset import Dataset
from gcpsm.settings import Settings
from gcpsm.support.arrays import IntArray


@dataclass(frozen=True)
class Grouped:
    """All that a method starts from."""

    dataset: Dataset
    groups: Groups
    group_by: tuple[str, ...]
    """As given, or as a pilot chose it."""
    warnings: list[str]


def form_groups(dataset: Dataset, specs: Sequence[str]) -> Groups:
    """A group that an option names is never merged."""
    settings = dataset.settings
    keep = {name for names in named_groups(settings).values() for name in names}
    found = categories(dataset.traits, specs, settings.mass_tolerance)
    return merge_small(found, partial(_least_size, settings), keep)


def _least_size(settings: Settings, names: list[str], sizes: IntArray) -> float:
    if isinstance(settings.min_group_size, int):
        return settings.min_group_size
    return method_named(settings.method).least_size(settings, names, sizes)
