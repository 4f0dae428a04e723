"""Telling decoys from targets. A hit is a decoy only if all its proteins are."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from gcpsm.errors import InputError
from gcpsm.psms.source import Source
from gcpsm.support.arrays import BoolArray
from gcpsm.support.columns import Column, as_text, distinct, to_numpy, whole

# A tag leads the accession or its second field, or ends a field. It is not sought in UniProt's third field,
# since sp|P04618|REV_HV1H2 and sp|Q92730|RND1_HUMAN are real proteins, as is a bare REV_HV1H2.
# "Random" and "shuffled" are left out: they also name entrapment proteins, which are targets.
_TAG = re.compile(
    r"^(?!REV_(?:HV[12]|SIV|BIV|FIV|EIAV|CAEV|VILV))(?:[A-Za-z]+\|)?"
    r"((?i:decoy|reversed?|rev|xxx)[_:-]|#+(?i:decoy|rev|rnd)#+|Rnd(?=\d+[A-Za-z|_]))"
    r"|(_(?i:reversed|decoy)|[:-](?i:reversed))(?:\||$)"
)


def by_proteins(proteins: Column, pattern: re.Pattern[str]) -> tuple[BoolArray, set[str]]:
    """Whether each row has proteins and they all match, and the texts that matched."""
    lists = pc.split_pattern(whole(as_text(proteins)), ";")
    codes, accessions = distinct(lists.flatten())
    matches = [pattern.search(accession.strip()) for accession in accessions]
    decoy = np.array([found is not None for found in matches], bool)
    target = np.array([bool(accession.strip()) for accession in accessions], bool) & ~decoy
    rows = to_numpy(pc.list_parent_indices(lists))
    decoys, targets = (np.bincount(rows[kind[codes]], minlength=len(lists)) for kind in (decoy, target))
    tags = {found[found.lastindex or 0] for found in matches if found}
    return (decoys > 0) & (targets == 0), tags


def label(
    source: Source,
    proteins: Column,
    flags: BoolArray | None,
    pattern: str | None,
    prefixes: Sequence[str] = (),
    both: bool = False,
) -> BoolArray:
    """Labels by `pattern` if given, else by the source's own `flags`, else by known tags and the declared `prefixes`.

    With `both`, a tag makes a decoy even where other flags are set.
    """
    if flags is not None and flags.any() and not (pattern or both):
        return flags
    unnamed = int(pc.sum(pc.equal(as_text(proteins), "")).as_py() or 0)
    if pattern and unnamed == len(proteins):
        raise InputError(f"{source.name} names no proteins, so --decoy-pattern has nothing to match.")
    if unnamed and (flags is None or pattern):
        source.warn(f"{unnamed:,} hits name no protein, and count as targets.")
    if pattern:
        source.decoy_rule = f"all proteins match {pattern}"
        return by_proteins(proteins, re.compile(pattern))[0]
    tags_or_prefixes = "|".join([_TAG.pattern, *(f"^({re.escape(prefix)})" for prefix in prefixes)])
    tagged, tags = by_proteins(proteins, re.compile(tags_or_prefixes))
    rule = f"all proteins carry {' or '.join(sorted(tags))}" if tags else "no decoy tag found in the proteins"
    if flags is None:
        source.decoy_rule = rule
        return tagged
    if missed := int(np.count_nonzero(tagged & ~flags)):
        source.warn(
            f"{missed:,} hits are not marked as decoys by {source.decoy_rule}, but {rule}. They count as decoys."
        )
        source.decoy_rule = f"{source.decoy_rule}, or {rule}" if flags.any() else rule
    return tagged | flags
