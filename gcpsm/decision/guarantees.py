"""What a run promises, in words."""

from gcpsm.decision.methods import method_named
from gcpsm.grouping.groups import RARE, Groups
from gcpsm.settings import EVERY_GROUP, Settings


def guarantee(name: str, settings: Settings, groups: Groups) -> str:
    """The sentence that the verdict, the summary and the reports give for the method `name`."""
    promise = method_named(name).promise(settings)
    if promise.void_because:
        return f"No guarantee: {promise.void_because}."
    if not (promise.whole_list or promise.each_group):
        return f"No guarantee: each group's FDR is only estimated at {percent(settings.fdr)}."
    whole = f"FDR ≤ {percent(settings.fdr)} in the whole list"
    if not promise.each_group:
        return f"{whole}. No guarantee for any one group."
    each = _in_each_group(settings, groups)
    sentences = [f"{whole}, and {each}." if promise.whole_list else f"FDR {each}. No guarantee for the whole list."]
    if promise.condition:
        sentences.append(promise.condition)
    if groups.merged:
        sentences.append(f"For '{RARE}' this holds as a whole, not for each member.")
    return " ".join(sentences)


def percent(level: float) -> str:
    return f"{100 * level:.4g}%"


def _in_each_group(settings: Settings, groups: Groups) -> str:
    text = f"≤ {percent(settings.group_fdr.get(EVERY_GROUP, settings.fdr))} in each group"
    named = [f"{group}: {percent(level)}" for group, level in settings.group_fdr.items() if group in groups.names]
    return f"{text} ({', '.join(named)})" if named else text
