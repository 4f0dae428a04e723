"""Modifications in a table of unknown origin, which may use any engine's notation."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications import syntax
from gcpsm.modifications.listed_columns import NAMED
from gcpsm.modifications.naming import from_label
from gcpsm.modifications.notation import Modification
from gcpsm.readers.formats import fragger
from gcpsm.readers.formats.comet import parse_comet
from gcpsm.readers.formats.mztab import parse_mztab
from gcpsm.readers.tables.sheet import Inline, Sheet
from gcpsm.support.columns import Column, as_text, encoded
from gcpsm.support.letters import only_capitals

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
    if peptides is not None and not only_capitals(peptides):
        peptides, inside, unread = _leniently(sheet, peptides)
        if listed is None and unread:
            sheet.source.warn(
                f"{len(unread):,} peptides such as {unread[0][:40]!r} cannot be read, and count as unmodified."
            )
    if listed is None:
        return peptides, inside
    if inside is not None:
        listed = pc.if_else(pc.equal(listed, ""), as_text(inside), listed)
    codes, texts = encoded(listed)
    listed = pa.DictionaryArray.from_arrays(codes, texts, safe=False)
    if peptides is None or not _needs_peptides(texts):
        return peptides, sheet.lists(NAMED, listed)
    if pc.all(pc.match_substring_regex(texts, f"^($|{_FRAGGER.pattern})")).as_py():
        return peptides, sheet.lists(fragger.LISTS, listed, peptides)
    return peptides, sheet.modifications(_parse_on_peptide, peptides, listed)


def _leniently(sheet: Sheet, peptides: Column) -> tuple[Column, Column, list[str]]:
    """A peptide that cannot be read stays as it is, and is listed."""
    unread = []

    def parse(text: str) -> Inline:
        try:
            return syntax.parse_inline(text)
        except ValueError:
            unread.append(text)
            return text, []

    return *sheet.peptides(peptides, parse), unread


def _needs_peptides(lists: Column) -> bool:
    """No pattern reaches across a semicolon, so the distinct items are enough to look at."""
    items = pc.unique(pc.list_flatten(pc.split_pattern(lists, ";"))).to_pylist()
    return any(pattern.search(item) for pattern in (_COMET, _FRAGGER, _MZTAB, _NO_SITE) for item in items)


def _parse_on_peptide(peptide: str, text: str) -> list[Modification]:
    if _COMET.match(text):
        return [found for found, _ in parse_comet(peptide, text)]
    if _FRAGGER.match(text):
        return fragger.parse_fragger(peptide, text)
    if _MZTAB.match(text):
        return parse_mztab(peptide, text, {})
    found = []
    for position, name, site in syntax.parse_named(text):
        is_mass = position is not None and re.fullmatch(r"[+-]?\d{1,6}\.\d+", name)
        found += syntax.by_mass(peptide, position or 0, name) if is_mass else from_label(peptide, position, name, site)
    return found
