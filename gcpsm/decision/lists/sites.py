"""--sites: modification sites, at an estimated false localisation rate (FLR) for each residue."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.decision.guarantees import percent
from gcpsm.decision.level_list import LevelList
from gcpsm.decision.lists import site_checks
from gcpsm.decision.lists.materials import Materials
from gcpsm.decision.lists.site_psms import accepted_psms
from gcpsm.levels.sites.best_rows import Carriers
from gcpsm.levels.sites.rates import Competition, NoRate, RunningMean, count_candidates
from gcpsm.loading.sites.placements import UNPLACED, Localised, Placements, residue_name
from gcpsm.loading.sites.probabilities import PROBABILITY
from gcpsm.modifications.wanted import is_wanted
from gcpsm.settings import Settings
from gcpsm.support.columns import constant
from gcpsm.support.threads import ordered_map

_LEADING = ["modification", "residue", "peptide", "position", "proteins", "psms", "localisation", "q_value"]
_NOTHING = Placements(*(np.zeros(0, dtype) for dtype in (np.int64, np.int32, np.int32, float, bool)))
_ROWS_PER_SLICE = 2**15
_RULES = {Competition: "decoy residue", RunningMean: "probabilities", NoRate: "none"}


@dataclass(frozen=True)
class _Judged:
    """One modification's sites."""

    table: pa.Table
    details: dict[str, Any]
    residues: list[dict[str, Any]]


def make(materials: Materials) -> LevelList:
    settings, psms = materials.settings, materials.search.psms
    found = materials.search.localised
    warnings = site_checks.check_names(materials, found) + site_checks.check_decoy_residue(materials, found)
    accepted, about_psms = accepted_psms(materials)
    warnings += about_psms + [warning for localised in found.values() for warning in localised.warnings]
    passed = {name: own.placements.where(accepted[own.placements.rows]) for name, own in found.items()}
    carriers = Carriers.of(psms, passed.values(), materials.database)
    judged = [_judge(name, found[name], passed[name], carriers, settings) for name in found]
    tables = [each.table for each in judged] or [
        _judge("", Localised(_NOTHING, ""), _NOTHING, carriers, settings).table
    ]
    table = _best_first(pa.concat_tables(tables))

    modifications = [each.details for each in judged]
    warnings += _left_out(modifications) + (carriers.homes.warnings if carriers.homes else [])
    in_targets = [each for each in modifications if each["localised_by"]]
    has_rate = bool(in_targets) and all(each["rate_from"] != "none" for each in in_targets)
    return LevelList(
        unit="sites",
        accepted=len(table),
        rate="estimated" if has_rate else "none",
        guarantee=_guarantee(in_targets, settings),
        map_rows=lambda function: ordered_map(function, _slices(table), settings.workers),
        method_text=_method_text(in_targets, settings),
        details={
            "counted_by": "protein position" if materials.database else "peptide position",
            "peptides_not_in_fasta": carriers.homes.lacking if carriers.homes else None,
            "modifications": modifications,
            "residues": [row for each in judged for row in each.residues],
        },
        warnings=warnings,
    )


def _judge(name: str, localised: Localised, passed: Placements, carriers: Carriers, settings: Settings) -> _Judged:
    best, table = carriers.sites(passed.where(passed.positions != UNPLACED))
    has_value = ~np.isnan(best.values)
    best, table = best.where(has_value), table.filter(has_value)
    rule = _rule(localised, best, table, settings)
    is_decoy = best.residues == ord(settings.decoy_residue or "\0")
    residues = np.flatnonzero(np.bincount(best.residues[~is_decoy])).tolist()
    has_rate = type(rule) is not NoRate
    in_pool = best.values[~is_decoy][rule.judge(residues, settings.flr).accepted] if residues else np.zeros(0)
    pooled_least = in_pool.min(initial=np.inf)

    q_values, accepted, rows = np.full(len(table), np.nan), np.zeros(len(table), bool), []
    for residue in (code for code in residues if is_wanted(settings.sites, name, residue_name(code))):
        own = best.residues == residue
        q_values[own], accepted[own] = rule.judge([residue], settings.flr)
        least = best.values[own & accepted].min(initial=np.inf)
        rows.append(
            {
                "modification": name,
                "residue": residue_name(residue),
                "sites": int(own.sum()),
                "ratio": rule.ratio([residue]) if isinstance(rule, Competition) else None,
                "accepted": int(accepted[own].sum()),
                "threshold": float(least) if has_rate and np.isfinite(least) else None,
                "estimated_flr": rule.estimate(residue, least),
                "pooled_accepted": int(np.sum(best.values[own] >= pooled_least)) if has_rate else None,
                "pooled_estimated_flr": rule.estimate(residue, pooled_least),
            }
        )
    table = table.append_column("modification", constant(name, len(table)).cast(pa.string()))
    table = table.append_column("q_value", pa.array(q_values, from_pandas=True))
    details = {
        "modification": name,
        "localised_by": localised.basis,
        "rate_from": _RULES[type(rule)],
        "accepted": int(accepted.sum()),
        "accepted_psms": int(np.count_nonzero(np.bincount(passed.rows))),
        "on_decoy_residue": int(is_decoy.sum()),
        "unplaced": int(np.count_nonzero(passed.positions == UNPLACED)),
        "without_localisation": int(np.count_nonzero(~has_value)),
    }
    return _Judged(table.filter(accepted), details, rows)


def _rule(localised: Localised, best: Placements, table: pa.Table, settings: Settings) -> NoRate:
    residue = settings.decoy_residue
    if residue and site_checks.uses_decoy_residue(localised.placements, residue):
        candidates = count_candidates(table["peptide"])
        if candidates[ord(residue)] or not len(table):  # Where no peptide has the residue, it can count nothing.
            return Competition(best.values, best.residues, ord(residue), candidates)
    return (RunningMean if localised.basis == PROBABILITY else NoRate)(best.values, best.residues)


def _best_first(table: pa.Table) -> pa.Table:
    keys = ("modification", "localisation", "peptide", "position")
    order = pc.sort_indices(table, [(key, "descending" if key == "localisation" else "ascending") for key in keys])
    return table.select([*_LEADING, *(name for name in table.column_names if name not in _LEADING)]).take(order)


def _slices(table: pa.Table) -> list[pa.Table]:
    return [table.slice(start, _ROWS_PER_SLICE) for start in range(0, len(table) or 1, _ROWS_PER_SLICE)]


def _left_out(modifications: list[dict[str, Any]]) -> list[str]:
    texts = {
        "unplaced": "{:,} times, an accepted PSM has {} without a position, which gives no site.",
        "without_localisation": "{:,} sites of {} have no probability in any accepted PSM, and are left out.",
    }
    return [
        text.format(each[key], each["modification"])
        for each in modifications
        for key, text in texts.items()
        if each[key]
    ]


def _guarantee(modifications: list[dict[str, Any]], settings: Settings) -> str:
    estimated = f"False localisation rate estimated at {percent(settings.flr)} for each residue"
    texts = {
        "decoy residue": f"{estimated}, from the sites on {settings.decoy_residue}. It is not guaranteed.",
        "probabilities": f"{estimated}, from the site probabilities. It is not guaranteed.",
        "none": "No false localisation rate: that needs site probabilities, or --decoy-residue and peptides with it.",
    }
    rules = {each["rate_from"] for each in modifications}
    if not rules:
        return "No target hit has the modification at a position."
    if len(rules) == 1:
        return texts[rules.pop()]
    return " ".join(f"{each['modification']}: {texts[each['rate_from']]}" for each in modifications)


def _method_text(modifications: list[dict[str, Any]], settings: Settings) -> str:
    accepted = f"were accepted at an estimated false localisation rate of {percent(settings.flr)} for each residue"
    endings = {
        "decoy residue": f"{accepted}, with {settings.decoy_residue} as a decoy residue (Ramsbottom et al., 2022)",
        "probabilities": f"{accepted}, taken as the running mean of one minus that probability",
        "none": "were listed, with no estimate of their false localisation rate",
    }
    sentences = [
        f"Each {each['modification']} site was scored by {each['localised_by']} of its best localised PSM, and "
        f"{each['accepted']:,} sites {endings[each['rate_from']]}."
        for each in modifications
    ]
    return " ".join(["For sites, PSMs were filtered in groups that do not tell residues apart.", *sentences])
