"""Which modifications are fixed, and so never split a group."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from gcpsm.modifications.lists import Lists
from gcpsm.modifications.notation import split_kind
from gcpsm.modifications.syntax import parse_named
from gcpsm.modifications.vocabularies import C_TERM, N_TERM
from gcpsm.support.columns import Column, as_text, distinct, map_distinct, pieces, string_buffers

ALKYLATION = "Carbamidomethyl[C]"
_MANY_SITES = 30
_NEARLY_ALL = 0.98
# An enriched or synthetic sample can carry these on every site, and they are still what the study is about.
_NEVER_FIXED = ("Oxidation", "Phospho", "Deamidated", "GG")


def infer_fixed(peptides: Column, modifications: Column) -> set[str]:
    """The kinds that sit on nearly every one of many sites. Labels play no part."""
    carried = kind_counts(modifications)
    candidates = {
        kind: site
        for kind, number in carried.items()
        for name, site in [split_kind(kind)]
        if number >= _MANY_SITES and name not in _NEVER_FIXED and (len(site) == 1 or site in (N_TERM, C_TERM))
    }
    if not candidates:
        return set()
    sites = {site: _count_sites(peptides, site) for site in set(candidates.values())}
    # Another modification of the site takes the fixed one's place, as acetyl does a label's on the N-terminus.
    occupied: Counter[str] = Counter()
    for kind, number in carried.items():
        occupied[split_kind(kind)[1]] += number
    return {
        kind
        for kind, site in candidates.items()
        if sites[site] and occupied[site] >= _NEARLY_ALL * sites[site] and carried[kind] >= 0.9 * sites[site]
    }


def bare_sites(peptides: Column, modifications: Column, site: str) -> tuple[int, int]:
    """How many of these sites carry nothing, and how many there are."""
    sites = _count_sites(peptides, site)
    return sites - sum(n for kind, n in kind_counts(modifications).items() if split_kind(kind)[1] == site), sites


def with_alkylation(declared: Column, peptides: Column, modifications: Column) -> Column:
    """Tandem2XML declares a fixed alkylation as variable. It is fixed where nearly every cysteine has it."""
    if all(ALKYLATION in kinds for kinds in distinct(declared)[1]) or ALKYLATION not in infer_fixed(
        peptides, modifications
    ):
        return declared
    return map_distinct(lambda kinds: join([*kinds.split(";"), ALKYLATION]), declared)


def override(fixed: Column, present: set[str], add: Iterable[str], remove: Iterable[str]) -> Column:
    """The `fixed_modifications` column after --fixed-mod and --variable-mod. A bare name means every site."""
    added, removed = matching(add, present), matching(remove, present)
    return map_distinct(lambda kinds: join((set(kinds.split(";")) | added) - removed), fixed)


def matching(names: Iterable[str], kinds: set[str]) -> set[str]:
    wanted = [item for name in names for item in parse_named(name)]
    return {
        kind
        for kind in kinds
        for name, site in [split_kind(kind)]
        if any(item.name == name and (not item.site or site in (item.site, *item.site)) for item in wanted)
    }


def kinds_in(modifications: Column) -> set[str]:
    return {item.kind for item in Lists.of(modifications).items}


def join(kinds: Iterable[str]) -> str:
    return ";".join(sorted(filter(None, set(kinds))))


def kind_counts(modifications: Column) -> Counter[str]:
    counts: Counter[str] = Counter()
    for item, uses in Lists.of(modifications).uses():
        counts[item.kind] += uses
    return +counts


def _count_sites(peptides: Column, site: str) -> int:
    text = as_text(peptides)
    if site in (N_TERM, C_TERM):
        return int(pc.sum(pc.not_equal(text, "")).as_py() or 0)
    buffers = (string_buffers(chunk) for chunk in pieces(text))
    return sum(int(np.count_nonzero(data[offsets[0] : offsets[-1]] == ord(site))) for offsets, data in buffers)
