"""Notations for modifications that several formats share. Each parser raises ValueError on what it cannot read."""

import re
from functools import lru_cache

from gcpsm.modifications.naming import (
    HYDROGEN,
    RESIDUE_MASS,
    at_position,
    from_label,
    is_common,
    name_on_site,
    restacked,
    tolerance,
)
from gcpsm.modifications.notation import Modification
from gcpsm.modifications.vocabularies import C_TERM, N_TERM

NUMBER = r"[+-]?\d{1,6}(?:\.\d+)?"
_NOTHING = {"", "-", "null", "none", "na", "n/a", "nan", "unmodified"}
_SITE = r"[A-Z]{1,5}|(?i:(?:any|protein|peptide)?[ _]?[NC]-?term(?:inus|inal)?) ?[A-Z]?"
_NAME_AND_SITE = re.compile(rf"(.+?) ?(?:\[({_SITE})\](?:\(.*\))?|\(({_SITE})\)|@({_SITE}))")
_FLANKED = re.compile(r"[A-Z*_-]\.(.+)\.[A-Z*_-]")
_BRACKETED = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_TOKEN = re.compile(rf"([A-Z]+)|({_BRACKETED})|([+-]\d{{1,6}}(?:\.\d+)?)|([-nc?.])|(.)", re.DOTALL)
_GLOBAL = re.compile(r"<\[(.+?)\]@([A-Z](?:,[A-Z])*)>")
_SYMBOLS = "*#@^~$%!&"


def by_mass(peptide: str, position: int, mass: str, less: float = 0.0) -> list[Modification]:
    """Trailing zeros may be padding, so they narrow the tolerance only as far as two decimals."""
    within = min(tolerance(float(mass)), 0.01 if len(mass.partition(".")[2]) > 1 else 1)
    return at_position(peptide, position, float(mass) - less, within)


def split_items(text: str, separators: str = ",;") -> list[str]:
    """Split at the separators that are outside brackets."""
    items, depth, start = [], 0, 0
    for found in re.finditer(rf"[\[\]()]|[{separators}]", text):
        if found[0] in "[]()":
            depth = max(depth + (1 if found[0] in "[(" else -1), 0)
        elif not depth:
            items.append(text[start : found.start()])
            start = found.end()
    return [item.strip() for item in [*items, text[start:]] if item.strip().lower() not in _NOTHING]


def parse_named(text: str) -> list[Modification]:
    """pFind's `0,Acetyl[AnyN-term];4,Oxidation[M];`, which is also the PSM table's. Positions are optional."""
    return [found for item in text.split(";") for found in _named_item(item.strip())]


@lru_cache(maxsize=2**16)
def _named_item(item: str) -> tuple[Modification, ...]:
    if located := re.fullmatch(r"(\d{1,6})[,:] ?(.+)", item):
        return tuple(parse_kind(located[2], int(located[1])))
    return tuple(found for part in split_items(item, ",") for found in parse_kind(part))


def parse_kind(text: str, position: int | None = None) -> list[Modification]:
    """`Oxidation[M]`, `Oxidation (M)`, `2 Oxidation (M)`, `Oxidation@M`, `15.995[M]`, or a bare name."""
    label, site = _label_and_site(text)
    residue = ""
    if terminal := re.search(r"(?i:([NC])-?term(?:inus|inal)?) ?([A-Z]?)", site):
        site, residue = N_TERM if terminal[1].upper() == "N" else C_TERM, terminal[2]
    if site and re.fullmatch(NUMBER, label):
        named = name_on_site(float(label), tolerance(float(label)), site, residue)
        return [Modification(0 if place == N_TERM else position, name, place) for name, place in named]
    return from_label("", position, label, site)


def _label_and_site(text: str) -> tuple[str, str]:
    if found := _NAME_AND_SITE.fullmatch(text):
        return re.sub(r"^\d+ ", "", found[1]), found[2] or found[3] or found[4]
    return text, ""


def parse_inline(text: str) -> tuple[str, list[Modification]]:
    """A peptide with its modifications inside, and so its bare sequence too.

    It reads `K.n[42.01]PEM[15.99]K.A`, ProForma, MaxQuant's `_(ac)PEM(Oxidation (M))K_`
    and MS-GF+'s `+144.1PEM+15.99K`.
    """
    everywhere = _GLOBAL.findall(text) if text.startswith("<") else []
    body = re.sub(r"/\d+$", "", _GLOBAL.sub("", text).strip())
    body = (flanked[1] if (flanked := _FLANKED.fullmatch(body)) else body).strip("_")
    body = re.sub(r"p([STY])", r"\1[Phospho]", body) if text.startswith("_") and "(" not in body else body
    peptide, past_end = "", False
    tags: list[tuple[int | None, str]] = []
    for residues, bracketed, mass, mark, stray in _TOKEN.findall(body):
        if stray or (residues and past_end):
            hint = " (a symbol does not say which modification it is)" if stray and stray in _SYMBOLS else ""
            raise ValueError(f"unexpected {stray or residues!r}{hint}")
        if mark == "?":
            tags = [(None, tag) for _, tag in tags]
        elif mark:
            past_end = bool(peptide)
        elif residues:
            peptide += residues
        else:
            tags.append((len(peptide) + past_end, bracketed[1:-1] or mass))
    tags += [(at, tag) for tag, sites in everywhere for at, residue in enumerate(peptide, 1) if residue in sites]
    return peptide, restacked(found for position, tag in tags for found in _inline_tag(peptide, position, tag))


def _inline_tag(peptide: str, position: int | None, tag: str) -> list[Modification]:
    if not tag:
        raise ValueError("empty brackets")
    tag = re.sub(r"^(?:INFO|U|Obs):(?!\d+$)", "", tag.partition("|")[0])
    if position is None or not re.fullmatch(NUMBER, tag):
        return from_label(peptide, position, _label_and_site(tag)[0])
    as_shift = by_mass(peptide, position, tag)
    # TPP style gives the mass of the whole residue or terminus, as in M[147], and in n[43], which is not Carbamyl.
    plain_shift = all(is_common(item.name) for item in as_shift) and (position or "." in tag)
    if tag[0] in "+-" or position > len(peptide) or plain_shift:
        return as_shift
    base = RESIDUE_MASS.get(peptide[position - 1], 0.0) if position else HYDROGEN
    as_whole = by_mass(peptide, position, tag, less=base)
    return as_whole if as_whole and all(is_common(item.name) for item in as_whole) else as_shift
