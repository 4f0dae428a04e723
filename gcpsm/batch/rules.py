"""The config's pass rules."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from gcpsm.modifications.naming import is_listed_on, mass_of
from gcpsm.modifications.notation import UNMODIFIED

_WORDS = {
    "min_accepted": "accepted",
    "min_id_rate": "identification rate",
    "min_peptides": "peptides",
    "min_proteins": "protein groups",
    "max_decoy_balance": "decoy balance",
    "max_mass_error_ppm": "size of the mass error in ppm",
    "max_missed_cleavage_rate": "missed cleavage rate",
}
_KIND = re.compile(r"(.+?)(?:\[([^\[\]]+)\])?")


@dataclass(frozen=True)
class Rule:
    key: str
    what: str
    limit: float
    modification: str = ""
    """For a share."""

    @property
    def is_least(self) -> bool:
        return self.key.startswith("min")

    @property
    def column(self) -> str:
        """The figure that it judges."""
        return self.key[4:]

    @property
    def demand(self) -> str:
        return f"{'at least' if self.is_least else 'at most'} {self._shown(self.limit)}"

    def value(self, figures: dict[str, Any]) -> float | None:
        if self.modification:
            return float(sum(part for group, part in figures["shares"].items() if holds(group, self.modification)))
        return None if figures[self.column] is None else abs(figures[self.column])

    def breach(self, figures: dict[str, Any]) -> str:
        value = self.value(figures)
        if value is None or (value >= self.limit if self.is_least else value <= self.limit):
            return ""
        side = "under" if self.is_least else "over"
        return f"{self.what} {self._shown(round(value, 3))} is {side} {self._shown(self.limit)}"

    def breaches(self, samples: Iterable[dict[str, Any]]) -> int:
        return sum(bool(self.breach(figures)) for figures in samples)

    def _shown(self, value: float) -> str:
        return f"{value:.1%}" if self.key.endswith(("rate", "share")) else f"{value:,.7g}"


def rules_of(config: dict[str, Any]) -> list[Rule]:
    limits = {"min_accepted": 1} | config
    rules = [Rule(key, what, limits[key]) for key, what in _WORDS.items() if key in limits]
    for key in ("min_share", "max_share"):
        rules += [Rule(key, f"share of {name}", limit, name) for name, limit in config.get(key, {}).items()]
    return rules


def holds(group: str, name: str) -> bool:
    """Phospho covers every group that holds it, and Phospho[S] every group that holds that."""
    return name == group or any(name in (kind, kind.rpartition("[")[0]) for kind in group.split(";"))


def doubts(rules: Sequence[Rule], samples: Sequence[dict[str, Any]]) -> list[str]:
    """Of rules that could not do their job."""
    found = []
    for rule in rules if samples else ():
        if unknown := sum(rule.value(figures) is None for figures in samples):
            # Too few decoys for a balance is no fault of the rule.
            if rule.column != "decoy_balance":
                found.append(f"The QC rule on {rule.what} was not applied to {unknown:,} of {len(samples):,} samples.")
        elif rule.modification and not any(rule.value(figures) for figures in samples):
            found += _why_unmatched(rule.modification, samples)
    return list(dict.fromkeys(found))


def _why_unmatched(name: str, samples: Sequence[dict[str, Any]]) -> list[str]:
    """Nothing, where it is only that no sample has the modification."""
    start, terms = f"The QC rule for {name!r} matches no modification in any sample.", samples[0]["shares_by"]
    if any(holds(kind, name) for figures in samples for kind in figures["fixed_modifications"]):
        return [f"{start} It is a fixed modification, and shares count only variable ones."]
    if terms == "mass-shift":
        return [f"{start} Shares are of mass shifts here: name one as the report does."]
    kinds = [match for kind in name.split(";") if (match := _KIND.fullmatch(kind))]
    is_known = kinds and all(mass_of(x[1]) is not None and (not x[2] or is_listed_on(x[1], x[2])) for x in kinds)
    if not (is_known or name == UNMODIFIED):
        return [f"{start} Check its spelling."]
    if terms == "modification-name" and any(kind[2] for kind in kinds):
        return [f"{start} The groups are named without their sites here, so leave the site out."]
    return []
