"""Modifications in a table of unknown origin, which may use any engine's notation."""

import re
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from gcpsm.modifications import syntax
from gcpsm.modifications.naming import from_label
from gcpsm.modifications.notation import Modification, to_text
from gcpsm.readers.formats.comet import parse_comet
from gcpsm.readers.formats.fragger import parse_fragger
from gcpsm.readers.formats.mztab import parse_mztab
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.support.columns import Column, as_text, distinct, from_codes, pieces, string_buffers

_COMET, _FRAGGER = re.compile(r"\d+_[SVP]_-?\d|[\d-]+_p_[A-Z]"), re.compile(r"(\d+[A-Z]|[NC]-term)\(-?\d+\.\d+\)")
_MZTAB, _NO_SITE = (
    re.compile(r"\d+-(UNIMOD|MOD|CHEMMOD):"),
    re.compile(r"(^|;) ?\d+[,:]([^\[(@;]+(;|$)|[^;]*[\[(][A-Z]{2,}[\])])"),
)


def peptides_of(sheet: Sheet, peptides: Column, listed: Column) -> tuple[Column, Column]:
    """Modifications come from their own column if there is one, and else from inside the peptide."""
    if listed is None and sheet.find("peptidoform", "modified_peptide"):
        peptides = sheet.text("peptidoform", "modified_peptide")
    inside = None
    if peptides is not None and not _only_capitals(peptides):
        codes, texts = distinct(peptides)
        parsed: list[tuple[str, str | None]] = [(text, None) for text in texts]
        for index, text in enumerate(texts):
            with suppress(ValueError):
                bare, found = syntax.parse_inline(text)
                parsed[index] = (bare, to_text(found))
        if listed is None and (unread := [text for text, found in parsed if found is None]):
            sheet.source.warn(
                f"{len(unread):,} peptides such as {unread[0][:40]!r} cannot be read, and count as unmodified."
            )
        peptides = as_text(from_codes(codes, [bare for bare, _ in parsed]))
        inside = from_codes(codes, [found or "" for _, found in parsed])
    if listed is None:
        return peptides, inside
    if inside is not None:
        listed = pc.if_else(pc.equal(listed, ""), as_text(inside), listed)
    codes, texts = distinct(listed)
    listed = from_codes(codes, texts)
    if peptides is not None and any(
        pattern.search(x) for pattern in (_COMET, _FRAGGER, _MZTAB, _NO_SITE) for x in texts
    ):
        return peptides, sheet.modifications(_parse_on_peptide, peptides, listed)
    return peptides, sheet.modifications(syntax.parse_named, listed)


def _parse_on_peptide(peptide: str, text: str) -> list[Modification]:
    if _COMET.match(text):
        return [found for found, _ in parse_comet(peptide, text)]
    if _FRAGGER.match(text):
        return parse_fragger(peptide, text)
    if _MZTAB.match(text):
        return parse_mztab(peptide, text, {})
    found = []
    for position, name, site in syntax.parse_named(text):
        is_mass = position is not None and re.fullmatch(r"[+-]?\d{1,6}\.\d+", name)
        found += syntax.by_mass(peptide, position or 0, name) if is_mass else from_label(peptide, position, name, site)
    return found


def _only_capitals(text: Column) -> bool:
    buffers = (string_buffers(chunk) for chunk in pieces(text))
    letters = (data[offsets[0] : offsets[-1]] for offsets, data in buffers)
    return all(np.min(x, initial=ord("A")) >= ord("A") and np.max(x, initial=0) <= ord("Z") for x in letters)
