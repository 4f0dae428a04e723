"""Fixed modifications that an engine searched with but does not print, found from its calculated masses."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.masses import AGREEMENT, neutral_masses, residue_sums
from gcpsm.modifications.naming import PROTON, RESIDUE_MASS, is_common, mass_of, name_on_site, restacked
from gcpsm.modifications.notation import Modification, from_text, to_text
from gcpsm.modifications.vocabularies import N_TERM
from gcpsm.support.arrays import BoolArray, FloatArray
from gcpsm.support.columns import Column, as_text, distinct, from_codes, map_distinct

Rules = dict[str, str]
"""The name of the fixed modification on each site."""

ALKYLATED: Rules = {"C": "Carbamidomethyl"}
_SAMPLE = 4000
_NAMING = 0.012  # Da
_MOST = 0.9
_ENOUGH_FOR_A_RARE_NAME = 5
_USUAL_SITES = "KRC"
_ISOTOPE_ERRORS = 4.1  # Da, with the proton of an MH+


@dataclass(frozen=True)
class Completed:
    modifications: Column
    kinds: set[str]
    """Those that were added."""
    unexplained: int = 0
    """Rows whose calculated mass the additions do not account for."""


def by_calculated_mass(peptides: Column, modifications: Column, calculated: FloatArray) -> Completed:
    """Add what explains the masses, which may be neutral or MH+, to the rows whose own mass agrees."""
    missing = calculated - neutral_masses(peptides, modifications)
    known = np.flatnonzero(np.isfinite(missing))
    if not len(known):
        return Completed(modifications, set())
    sample = known[:: -(-len(known) // _SAMPLE)]
    rules, charge_carrier = _learn(as_text(peptides).take(sample), missing[sample])
    if not rules:
        return Completed(modifications, set())
    # A variable mass lies on top of the fixed one in Comet and Tide, and takes its place in MaxQuant.
    result, unsettled = modifications, np.abs(missing - charge_carrier) > AGREEMENT
    kinds: set[str] = set()
    for stacked in (True, False):
        if unsettled.any():
            candidate = _with_rules(peptides, modifications, rules, stacked)
            agrees = np.abs(calculated - charge_carrier - neutral_masses(peptides, candidate)) <= AGREEMENT
            if (agrees & unsettled).any():
                result, kinds = _either(agrees & unsettled, candidate, result), _kinds(rules)
            unsettled &= ~agrees
    return Completed(result, kinds, int(np.count_nonzero(unsettled)))


def by_assumption(peptides: Column, modifications: Column, observed: FloatArray | None) -> Completed:
    """Carbamidomethyl on every bare cysteine, unless the observed precursors fit better without it."""
    candidate = _with_rules(peptides, modifications, ALKYLATED, stacked=False)
    changed = pc.any(pc.not_equal(as_text(candidate), as_text(modifications))).as_py()
    if changed and observed is not None:
        with_it, without = (
            np.count_nonzero(np.abs(observed - neutral_masses(peptides, listed)) < _ISOTOPE_ERRORS)
            for listed in (candidate, modifications)
        )
        changed = with_it >= without
    return Completed(candidate, _kinds(ALKYLATED)) if changed else Completed(modifications, set())


def without_false_alkylation(peptides: Column, calculated: FloatArray, observed: FloatArray) -> FloatArray | None:
    """The calculated masses less Carbamidomethyl, if the precursors fit better so. Some PINs from Crux need it."""
    less = calculated - residue_sums(peptides, {"C": mass_of(ALKYLATED["C"]) or 0.0})
    has_cysteine = less < calculated
    as_given, corrected = (
        np.count_nonzero(np.abs(observed - masses)[has_cysteine] < _ISOTOPE_ERRORS) for masses in (calculated, less)
    )
    return less if corrected > as_given else None


def _kinds(rules: Rules) -> set[str]:
    return {f"{name}[{site}]" for site, name in rules.items()}


def _learn(peptides: Column, missing: FloatArray) -> tuple[Rules, float]:
    """The rules that explain the most rows, and the mass of the proton if the masses are MH+."""
    counts = {residue: residue_sums(peptides, {residue: 1.0}) for residue in RESIDUE_MASS}

    def explained(option: tuple[Rules, float]) -> float:
        rules, carrier = option
        added = sum(counts.get(site, 1) * (mass_of(name) or 0.0) for site, name in rules.items())
        return float(np.mean(np.abs(missing - carrier - added) <= AGREEMENT))

    options = []
    for carrier in (PROTON, 0.0):
        for label in ("", *_terminal_labels(missing - carrier)):
            rules = _residue_rules(counts, missing - carrier - (mass_of(label) or 0.0))
            options.append((rules | ({N_TERM: label} if label else {}), carrier))
    best = max(options, key=lambda option: (explained(option), -len(option[0])))
    # Where rows differ in a way that no rule covers, as the channels of SILAC do, only the usual rule is tried.
    return best if explained(best) >= _MOST else max((ALKYLATED, PROTON), (ALKYLATED, 0.0), key=explained)


def _terminal_labels(missing: FloatArray) -> list[str]:
    """What a peptide without any modified residue lacks is on its terminus, and such peptides are many."""
    frequent = [mass for mass, _ in Counter(np.round(missing, 2).tolist()).most_common(8)]
    named = [name for mass in frequent for name, _ in name_on_site(mass, _NAMING, N_TERM)]
    return list(dict.fromkeys(filter(is_common, named)))


def _residue_rules(counts: dict[str, FloatArray], missing: FloatArray) -> Rules:
    """Each site is judged on the rows that hold none of the usual sites that are still open."""
    rules = {}
    for turn, site in enumerate(dict.fromkeys([*_USUAL_SITES, *counts]), 1):
        rows = counts[site] > 0
        for later in _USUAL_SITES[turn:]:
            rows &= counts[later] == 0
        if not rows.any():
            continue
        each = missing[rows] / counts[site][rows]
        delta = float(np.median(each))
        support = np.count_nonzero(np.abs(each - delta) <= AGREEMENT)
        if abs(delta) < 0.5 or support <= len(each) / 2:
            continue
        named = name_on_site(round(delta, 4), 0.006, site)
        if len(named) == 1 and (is_common(named[0][0]) or support >= _ENOUGH_FOR_A_RARE_NAME):
            rules[site] = named[0][0]
            missing = missing - counts[site] * (mass_of(rules[site]) or 0.0)
    return rules


def _with_rules(peptides: Column, modifications: Column, rules: Rules, stacked: bool) -> Column:
    # Only the sites' places matter, and far fewer patterns of them are distinct than peptides.
    residues = "".join(site for site in rules if site != N_TERM) or "."
    patterns = pc.ascii_rtrim(pc.replace_substring_regex(as_text(peptides), f"[^{residues}]", "."), ".")
    return map_distinct(partial(_completed_text, rules, stacked), patterns, modifications)


def _completed_text(rules: Rules, stacked: bool, pattern: str, text: str) -> str:
    printed = from_text(text)
    taken = set() if stacked else {item.position for item in printed}
    sites = [(at, site) for at, site in enumerate([N_TERM, *pattern]) if site in rules and at not in taken]
    return to_text(restacked([*printed, *(Modification(at, rules[site], site) for at, site in sites)]))


def _either(mask: BoolArray, chosen: Column, other: Column) -> Column:
    return from_codes(*distinct(pc.if_else(pa.array(mask), as_text(chosen), as_text(other))))
