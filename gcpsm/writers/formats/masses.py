"""What an export may say of masses: each PSM's m/z, and which modifications were fixed."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.naming import PROTON, RESIDUE_MASS, WATER, mass_of
from gcpsm.modifications.notation import from_text, split_kind
from gcpsm.modifications.vocabularies import C_TERM, N_TERM
from gcpsm.psms.schema import numbers_in
from gcpsm.psms.source import Source
from gcpsm.readers.precursors import PrecursorMz, precursor_mz
from gcpsm.support.arrays import BoolArray, FloatArray
from gcpsm.support.columns import as_text, distinct, string_buffers, to_numpy, whole

_ISOTOPE_ERRORS = 3.1
"""In Da. A computed mass further than this from the observed one lacks something that the file does not print."""


def known_mz(table: pa.Table, presumed_fixed: Iterable[str]) -> PrecursorMz:
    """The file's own values. Where it has none, they are computed if the table determines them, and else NaN."""
    stated = precursor_mz(table)
    observed, calculated = _positive(stated.observed), _positive(stated.calculated)
    charges = numbers_in(table, "charge")
    charges[charges == 0] = np.nan
    lacking = np.isnan(calculated) & ~np.isnan(charges)
    if lacking.any():
        neutral = np.full(len(table), np.nan)
        neutral[lacking] = _peptide_masses(table.select(["peptide", "modifications"]).filter(lacking), presumed_fixed)
        computed = (neutral + charges * PROTON) / np.abs(charges)
        contradicted = np.abs((computed - observed) * charges) > _ISOTOPE_ERRORS
        calculated = np.where(lacking & ~contradicted, computed, calculated)
    by_shift = calculated + numbers_in(table, "mass_shift") / np.abs(charges)
    return PrecursorMz(_positive(np.where(np.isnan(observed), by_shift, observed)), _positive(calculated))


def searched_kinds(psms: pa.Table, sources: list[Source]) -> dict[str, bool]:
    """Each kind of modification to declare, and whether it was fixed.

    Readers put a fixed one on every free site, so a kind counts as fixed only if the PSMs leave none.
    """
    items = {item for text in pc.unique(psms["modifications"]).to_pylist() for item in text.split(";")}
    written = {modification.kind for item in items for modification in from_text(item)}
    searched = written.union(*(source.modifications for source in sources))
    fixed = {kind for source in sources for kind in source.fixed_modifications} & searched
    for source in sources:
        fixed -= source.modifications.difference(source.fixed_modifications)
    fixed = {kind for kind in fixed if split_kind(kind)[1] and not _has_free_site(psms, kind).any()}
    return {kind: kind in fixed for kind in sorted(written | fixed)}


def _positive(values: FloatArray) -> FloatArray:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _peptide_masses(table: pa.Table, presumed_fixed: Iterable[str]) -> FloatArray:
    """NaN for a residue or modification of unknown mass, and where a fixed modification may have gone unprinted."""
    by_letter = np.array([RESIDUE_MASS.get(chr(code), np.nan) for code in range(256)])
    offsets, letters = string_buffers(whole(as_text(table["peptide"])))
    lengths = np.diff(offsets)
    owners = np.repeat(np.arange(len(table)), lengths)
    residues = np.bincount(owners, by_letter[letters[offsets[0] : offsets[-1]]], len(table))
    codes, texts = distinct(table["modifications"])
    masses: FloatArray = residues + WATER + np.array([_added_mass(text) for text in texts])[codes]
    masses[lengths == 0] = np.nan
    for kind in presumed_fixed:
        masses[_has_free_site(table, kind)] = np.nan
    return masses


def _added_mass(modifications: str) -> float:
    masses = [mass_of(item.name) for item in from_text(modifications)]
    return sum(np.nan if mass is None else mass for mass in masses)


def _has_free_site(table: pa.Table, kind: str) -> BoolArray:
    """Whether each peptide has a site of this kind that carries no modification at all."""
    site = split_kind(kind)[1]
    if not site:
        return np.zeros(len(table), bool)
    taken = to_numpy(pc.count_substring(as_text(table["modifications"]), f"[{site}]"))
    if site in (N_TERM, C_TERM):
        return np.asarray(taken == 0)
    return np.asarray(taken < to_numpy(pc.count_substring(as_text(table["peptide"]), site)))
