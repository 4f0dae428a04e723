"""Each bare sequence with its best PSM, and the proteins that hold it. I and L count as one residue."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.errors import InputError
from gcpsm.levels.database import Database
from gcpsm.levels.peptides import require_peptides
from gcpsm.loading.best_hits import winners
from gcpsm.loading.dataset import Dataset
from gcpsm.psms.identity import sequence_keys
from gcpsm.psms.proteins import from_doubtful_lists
from gcpsm.psms.tags import TAG, without_tag
from gcpsm.support.arrays import BoolArray, FloatArray, HashArray, IntArray
from gcpsm.support.columns import Column, as_text, distinct, to_numpy, whole

_MIRRORED = "rev_"
_FEWEST_WITH_PROTEINS = 0.9
"""Among decoys, as a share of that among targets."""


@dataclass(frozen=True)
class Links:
    """Which sequences lie in which proteins: one entry for each pair, perhaps repeated."""

    sequences: IntArray
    accessions: IntArray
    names: list[str]

    def where(self, mask: BoolArray) -> "Links":
        return Links(self.sequences[mask], self.accessions[mask], self.names)

    def covers(self, count: int) -> BoolArray:
        return np.bincount(self.sequences, minlength=count) > 0

    def __add__(self, other: "Links") -> "Links":
        numbers = {name: number for number, name in enumerate(dict.fromkeys([*self.names, *other.names]))}
        own, others = (
            np.array([numbers[x] for x in links.names], np.int64)[links.accessions] for links in (self, other)
        )
        return Links(np.append(self.sequences, other.sequences), np.append(own, others), list(numbers))


@dataclass(frozen=True)
class Evidence:
    """One entry for each sequence, but for `of_psm` and the links."""

    of_psm: IntArray
    """Each PSM's sequence."""
    scores: FloatArray
    is_target: BoolArray
    keys: HashArray
    """Of the best PSM, to order equal scores."""
    peptides: Column
    links: Links
    decoy_tags: re.Pattern[str]
    not_in_fasta: int = 0
    warnings: tuple[str, ...] = ()


def gather(psms: Dataset, scores: FloatArray, database: Database | None) -> Evidence:
    """`scores` has one for each PSM, and is -inf for those that may not stand for their sequence."""
    evidence, lists_several = _as_listed(psms, scores)
    if database:
        evidence = _completed(evidence, database, replace_listed=not lists_several)
    _require_proteins(evidence, psms.sources[0].name, database)
    return evidence


def twin_names(evidence: Evidence) -> list[str]:
    """Each accession without its decoy tag. Of the tags that decoys might carry, the one that pairs most is used."""
    links = evidence.links
    of_targets, of_decoys = (
        {links.names[code] for code in np.flatnonzero(np.bincount(links.accessions[mask])).tolist()}
        for mask in (evidence.is_target[links.sequences], ~evidence.is_target[links.sequences])
    )
    start = os.path.commonprefix(sorted(of_decoys))  # noqa: RUF071 (these are no paths)
    prefixes = [re.compile(f"^{re.escape(start[: found.end()])}") for found in re.finditer(r"[^A-Za-z0-9]", start)]
    stripped = (
        {name: without_tag(name, pattern) for name in of_decoys}
        for pattern in dict.fromkeys([TAG, evidence.decoy_tags, *prefixes])
    )
    twins = max(stripped, key=lambda names: len(of_targets.intersection(names.values())))
    return [twins.get(name, name) for name in links.names]


def _as_listed(psms: Dataset, scores: FloatArray) -> tuple[Evidence, bool]:
    """And whether any row lists several proteins."""
    peptides, lists = _columns(psms)
    sequences = sequence_keys(pa.table({"peptide": peptides}), psms.settings.workers)
    best = np.flatnonzero(winners(sequences, scores, lambda rows: psms.keys[rows]))
    of_psm = to_numpy(pc.index_in(pa.array(sequences), pa.array(sequences[best])))
    is_target = psms.is_target[best]
    split = pc.split_pattern(from_doubtful_lists(lists), ";")
    sizes = to_numpy(pc.list_value_length(split))
    codes, names = distinct(pc.list_flatten(split))
    links, rows = Links(np.repeat(of_psm, sizes), codes, [x.strip() for x in names]), np.repeat(psms.is_target, sizes)
    tags = re.compile(psms.settings.decoy_pattern) if psms.settings.decoy_pattern else TAG
    is_named, is_tagged = np.array([bool(x) for x in links.names]), _tagged(links.names, tags)
    # A target that a decoy protein holds too counts for its target proteins alone.
    counts = is_named[codes] & (rows == is_target[links.sequences]) & ~(rows & is_tagged[codes])
    links = links.where(counts) + Links(np.zeros(0, np.int64), np.zeros(0, np.int64), [])  # Equal names become one.
    evidence = Evidence(of_psm, scores[best], is_target, psms.keys[best], peptides.take(best), links, tags)
    return evidence, bool(sizes.max() > 1)


def _columns(psms: Dataset) -> tuple[Column, Column]:
    peptides, lists = [], []
    for part, table, _ in psms.tables(np.arange(len(psms.scores))):
        require_peptides(table, part.sources[0], "--proteins")
        peptides.append(whole(as_text(table["peptide"])))
        lists.append(whole(as_text(table["proteins"])))
    return pa.chunked_array(peptides), pa.chunked_array(lists)


def _tagged(names: list[str], tags: re.Pattern[str]) -> BoolArray:
    return np.array([tags.search(name) is not None for name in names], bool)


def _completed(evidence: Evidence, database: Database, replace_listed: bool) -> Evidence:
    """The database's proteins, for the sequences that list none. With `replace_listed`, for all that it holds."""
    count, is_target = len(evidence.scores), evidence.is_target
    is_tagged = _tagged(database.accessions, evidence.decoy_tags)
    matches = database.locate(evidence.peptides)
    found = Links(matches.peptides, matches.proteins, database.accessions)
    found = found.where(is_tagged[found.accessions] != is_target[found.sequences])
    warnings = database.lacking(evidence.peptides.filter(is_target), found.covers(count)[is_target])
    listed = evidence.links.covers(count)
    wanted = np.ones(count, bool) if replace_listed else ~listed
    found += _mirrored(evidence, np.flatnonzero(wanted & ~is_target & ~found.covers(count)), database, is_tagged)
    covered = found.covers(count)
    if replace_listed and listed.any() and covered[~is_target].sum() < _FEWEST_WITH_PROTEINS * (~is_target).sum():
        # Decoys must be treated as the targets are, or they would stand for nothing.
        warnings.append(
            f"The decoy peptides are not in {database.name}, nor reversed ones, so it supplies no proteins."
        )
        wanted = ~listed
    supplied = wanted & covered
    links = evidence.links.where(~supplied[evidence.links.sequences]) + found.where(supplied[found.sequences])
    missing = int(np.count_nonzero(is_target & ~covered))
    return replace(evidence, links=links, not_in_fasta=missing, warnings=(*database.warnings, *warnings))


def _mirrored(evidence: Evidence, decoys: IntArray, database: Database, is_tagged: BoolArray) -> Links:
    """Where the engine made the decoys itself, each belongs to the twins of the proteins that it was reversed from."""
    best = Links(decoys[:0], decoys[:0], [])
    for originals in _unreversed(evidence.peptides.take(decoys)) if len(decoys) else ():
        matches = database.locate(originals)
        links = Links(decoys[matches.peptides], matches.proteins, [_MIRRORED + x for x in database.accessions])
        links = links.where(~is_tagged[links.accessions])
        if (found := len(np.unique(links.sequences))) > len(np.unique(best.sequences)):
            best = links
        if found >= _FEWEST_WITH_PROTEINS * len(decoys):
            break
    return best


def _unreversed(decoys: Column) -> Iterator[Column]:
    """The stretch of a target protein that each came from, under each usual way of reversing."""
    first, last = pc.utf8_slice_codeunits(decoys, 0, 1), pc.utf8_slice_codeunits(decoys, -1)
    head, middle = pc.utf8_slice_codeunits(decoys, 0, -1), pc.utf8_slice_codeunits(decoys, 1, -1)
    yield pc.binary_join_element_wise(pc.utf8_reverse(head), last, "")  # all but the last residue
    yield pc.binary_join_element_wise(first, pc.utf8_reverse(middle), last, "")  # all but both ends
    yield pc.utf8_reverse(decoys)  # whole proteins
    yield pc.utf8_reverse(head)  # whole proteins, with each K and R then moved by one place


def _require_proteins(evidence: Evidence, name: str, database: Database | None) -> None:
    covered, is_target = evidence.links.covers(len(evidence.scores)), evidence.is_target
    advice = "Give the searched database, with its decoys, as --fasta."
    if not covered[is_target].any():
        raise InputError(f"{name} names no proteins, which --proteins needs.\n{advice}")
    if (~is_target).any() and covered[~is_target].mean() < _FEWEST_WITH_PROTEINS * covered[is_target].mean():
        nor = f", and {database.name} does not hold them" if database else ""
        raise InputError(
            f"{name} names no proteins for {np.count_nonzero(~covered & ~is_target):,} of its "
            f"{np.count_nonzero(~is_target):,} decoy peptides{nor}, so the proteins' FDR would be too low.\n{advice}"
        )
