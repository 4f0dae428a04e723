"""Judging a batch: the config's pass rules, and samples that stand apart from the rest."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from gcpsm.batch.running import Done
from gcpsm.support.paths import as_unicode

_FEWEST_FOR_OUTLIERS = 4
_OUTLIER_Z = 3.5
_GROUPS_SHOWN = 20
_RULE_WORDS = {"min_accepted": "accepted", "min_id_rate": "identification rate", "max_decoy_balance": "decoy balance"}
_FIGURES = ("accepted", "spectra", "targets", "decoys", "id_rate", "decoy_balance")


@dataclass(frozen=True)
class Plate:
    rows: list[dict[str, Any]]
    groups: dict[str, float]
    """The commonest groups, each with its largest share in any sample."""
    shares: dict[str, dict[str, float]]
    guarantee: str
    problems: list[str]

    @property
    def errors(self) -> int:
        return sum(row["status"] != "ok" for row in self.rows)

    @property
    def verdict(self) -> str:
        counts, outlying = Counter(row["qc"] for row in self.rows), sum(bool(row["outlier"]) for row in self.rows)
        return (
            f"Of {len(self.rows):,} in the batch, {counts['pass']:,} passed QC, {counts['fail']:,} failed it, and "
            f"{self.errors:,} could not be filtered. Outliers: {outlying:,}."
        )


def judge(finished: Sequence[Done], rules: dict[str, Any]) -> Plate:
    good = {done.sample.name: done.figures for done in finished if not done.error}
    shares = {name: figures["shares"] for name, figures in good.items()}
    totals: Counter[str] = Counter()
    for own in shares.values():
        totals.update(own)
    groups = {
        group: max(own.get(group, 0) for own in shares.values()) for group, _ in totals.most_common(_GROUPS_SHOWN)
    }
    outliers = _outliers(good, list(groups), rules.get("outlier_z", _OUTLIER_Z))
    rows = []
    for done in finished:
        name, figures = done.sample.name, done.figures
        broken = [] if done.error else list(_broken_rules(figures, {"min_accepted": 1} | rules))
        rows.append({
            "sample": name,
            "status": "error" if done.error else "ok",
            **{key: figures.get(key) for key in _FIGURES},
            "qc": "" if done.error else "fail" if broken else "pass",
            "outlier": bool(outliers.get(name)),
            "warnings": None if done.error else len(figures["warnings"]),
            "note": as_unicode(done.error) or "; ".join([*broken, *outliers.get(name, [])]),
            "input": as_unicode(";".join(done.sample.paths)),
            "output": "" if done.error else done.sample.file_name,
            **{f"share:{group}": None if done.error else shares[name].get(group, 0.0) for group in groups},
        })  # fmt: skip
    promises = Counter(figures["guarantee"] for figures in good.values())
    guarantee = f"Each sample was filtered on its own. {max(promises, key=len)}" if promises else ""
    problems = [
        f"{done.sample.name}: {as_unicode(text)}"
        for done in finished
        for text in ([done.error] if done.error else done.figures["warnings"])
    ]
    problems += [
        f"The QC rule for {name!r} matches no accepted modification in any sample. Check its spelling."
        for name in {**rules.get("min_share", {}), **rules.get("max_share", {})}
        if not any(_holds(group, name) for group in totals)
    ]
    return Plate(rows, groups, shares, guarantee, problems)


def _broken_rules(figures: dict[str, Any], rules: dict[str, Any]) -> Iterator[str]:
    values: list[tuple[str, str, Any, float]] = [
        (rule, what, figures[rule[4:]], rules[rule]) for rule, what in _RULE_WORDS.items() if rule in rules
    ]
    for rule in ("min_share", "max_share"):
        for name, limit in rules.get(rule, {}).items():
            # "Phospho" covers every group that holds it, and "Phospho[S]" every group that holds that.
            share = sum(part for group, part in figures["shares"].items() if _holds(group, name))
            values.append((rule, f"share of {name}", share, limit))
    for rule, what, value, limit in values:
        if value is not None and (value < limit if rule.startswith("min") else value > limit):
            form = "{:.1%}" if rule.endswith(("rate", "share")) else "{:,.7g}"
            side = "under" if rule.startswith("min") else "over"
            yield f"{what} {form.format(round(value, 3))} is {side} {form.format(limit)}"


def _holds(group: str, name: str) -> bool:
    return name == group or any(name in (kind, kind.rpartition("[")[0]) for kind in group.split(";"))


def _outliers(good: dict[str, dict[str, Any]], groups: list[str], limit: float) -> dict[str, list[str]]:
    """By distance from the median, in units of the median absolute deviation.

    Each figure has a least unit, or in a very even batch a harmless difference would be many units.
    """
    with_ids = {name: figures for name, figures in good.items() if figures["accepted"]}
    balances = {name: x["decoy_balance"] for name, x in good.items() if x["decoy_balance"] is not None}
    # The balance is a ratio of two counts, each of about half the decoys.
    counting_noise = 2 / math.sqrt(median(good[name]["decoys"] for name in balances)) if balances else 0
    measures = [
        ("spectra", {name: math.log(figures["spectra"]) for name, figures in good.items()}, 0.1),
        ("identification rate", {name: figures["id_rate"] for name, figures in good.items()}, 0.025),
        ("decoy balance", balances, max(0.08, counting_noise)),
        *(
            (f"share of {group}", {name: x["shares"].get(group, 0.0) for name, x in with_ids.items()}, 0.02)
            for group in groups
        ),
    ]
    found: dict[str, list[str]] = {}
    for what, values, least_unit in measures:
        if len(values) >= _FEWEST_FOR_OUTLIERS:
            centre = median(values.values())
            unit = max(1.4826 * median(abs(value - centre) for value in values.values()), least_unit)
            for name, value in values.items():
                if abs(value - centre) > limit * unit:
                    found.setdefault(name, []).append(f"unusually {'high' if value > centre else 'low'} {what}")
    return found
