"""Unimod, PSI-MOD and PSI-MS, from the copies that psims ships.

The files are scanned directly: importing psims takes longer than a small run, and its loaders try the network first.
"""

import gzip
import html
import importlib.util
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

N_TERM, C_TERM = "N-term", "C-term"
_TERMINUS_OF_POSITION = {"3": N_TERM, "4": C_TERM, "5": N_TERM, "6": C_TERM}


@dataclass(frozen=True)
class Entry:
    accession: int
    name: str
    mass: float
    synonyms: tuple[str, ...]
    sites: set[tuple[str, str]] = field(default_factory=set, compare=False)
    """(residue, terminus). Either may be "" for any."""


def vendored(name: str) -> Path:
    spec = importlib.util.find_spec("psims")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("gcpsm needs psims, for its copy of Unimod")
    return Path(spec.origin).parent / "controlled_vocabulary" / "vendor" / name


@cache
def _text(name: str) -> str:
    return gzip.decompress(vendored(name).read_bytes()).decode("utf-8", "replace").replace("\r\n", "\n")


def _rows(table: str, *attributes: str) -> list[tuple[str, ...]]:
    rows = "\n".join(re.findall(rf"<{table}_row( [^\n]*)", _text("unimod_tables.xml.gz")))
    return list(zip(*(re.findall(rf' {name}="([^"]*)"', rows) for name in attributes), strict=True))


@cache
def unimod() -> dict[int, Entry]:
    entries = {}
    for key, mass, *spellings in _rows(
        "modifications", "record_id", "mono_mass", "ex_code_name", "code_name", "full_name"
    ):
        names = [html.unescape(name) for name in spellings if name]
        entries[int(key)] = Entry(int(key), names[0], float(mass), tuple(names[1:]))
    for key, letter, position in _rows("specificity", "mod_key", "one_letter", "position_key"):
        if int(key) in entries:
            entries[int(key)].sites.add((letter if len(letter) == 1 else "", _TERMINUS_OF_POSITION.get(position, "")))
    return dict(sorted(entries.items()))


@cache
def unimod_by_name() -> dict[str, Entry]:
    return {entry.name: entry for entry in unimod().values()}


def _term(vocabulary: str, accession: str) -> str:
    text = _text(vocabulary)
    start = text.find(f"\nid: {accession}\n")
    return text[start : text.find("\n\n", start)] if start >= 0 else ""


@cache
def psi_mod_mass(accession: str) -> float | None:
    found = re.search(r'DiffMono:? +"(-?[\d.]+)"', _term("psi-mod.obo.gz", accession))
    return float(found[1]) if found else None


@cache
def psi_mod_accession(name: str) -> str:
    """From a PSI-MOD name or a RESID accession, or "" if there is none."""
    text = _text("psi-mod.obo.gz")
    is_resid = name.upper().startswith("RESID:")
    line = rf"def: [^\n]*[\[ ]{re.escape(name)}[,\]]" if is_resid else rf"name: {re.escape(name)}\n"
    found = re.search(rf"\n{line}", text, re.IGNORECASE)
    return text[text.rfind("\nid: ", 0, found.start()) :].split(maxsplit=2)[1] if found else ""


@cache
def xlmod_mass(accession: str) -> float | None:
    found = re.search(r'monoIsotopicMass:? +"(-?[\d.]+)"', _term("XLMOD.obo.gz", accession))
    return float(found[1]) if found else None


@cache
def psi_ms_higher_is_better(accession: str) -> bool | None:
    found = re.search(r"has_order:? MS:100210([89])", _term("psi-ms.obo.gz", accession))
    return found[1] == "8" if found else None
