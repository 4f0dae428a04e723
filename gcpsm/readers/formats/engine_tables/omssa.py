"""OMSSA's csv, which has a row for each protein of each hit."""

import re

from gcpsm.modifications.naming import canonical_name, from_label, mass_of
from gcpsm.modifications.notation import Modification
from gcpsm.psms.identity import runs_in_titles
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.psms.proteins import accession
from gcpsm.readers.assembly import Fields
from gcpsm.readers.names import titles_or_numbers
from gcpsm.readers.peptide_masses import peptide_mass
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import as_text, map_distinct

COLUMNS = {
    "spectrum": ("Spectrum number", "Filename/id"),
    "charge": ("Charge",),
    "peptide": ("Peptide",),
    "modifications": ("Mods",),
    "proteins": ("Defline", "Accession"),
}
_MASSES = PrecursorColumns("Exp Mass", "Theo Mass")
_ITEM = re.compile(r"\s*(.+?):(\d{1,6})\s*(?:[,;]|$)")
_TERMINUS = re.compile(r"(?i)\b([nc])-?term")
_NAMES = {
    "pyro-glu from n-term q": "Gln->pyro-Glu", "pyro-glu from n-term e": "Glu->pyro-Glu",
    "di-methylation": "Dimethyl", "tri-methylation": "Trimethyl", "ubiquitination residue": "GG",
    "tmt 6-plex": "TMT6plex", "tmt duplex": "TMT2plex", "amidation": "Amidated",
}  # fmt: skip
_WITHIN = 0.02
"""OMSSA adds up masses that it has rounded to three decimals."""


def fields(sheet: Sheet) -> Fields:
    # Other engines mean the calculated mass by this name.
    sheet.names[sheet.names.index(sheet.need("Mass"))] = _MASSES.observed
    titles = sheet.text("Filename/id", consume=True)
    peptides = as_text(map_distinct(str.upper, sheet.filled("Peptide", consume=True)))
    calculated = as_text(sheet.numbers(_MASSES.calculated))
    return Fields(
        spectrum=titles_or_numbers(titles, sheet.filled("Spectrum number")),
        run=runs_in_titles(titles, "3"),
        charge=sheet.charges("Charge"),
        peptide=peptides,
        modifications=sheet.modifications(_parse, peptides, sheet.text("Mods", consume=True), calculated),
        proteins=as_text(map_distinct(_protein, sheet.text("Accession"), sheet.text("Defline"))),
        mass_shift=sheet.difference(_MASSES.observed, _MASSES.calculated),
        row_per_protein=True,
    )


def _protein(given: str, defline: str) -> str:
    """Unless BLAST parsed the database's headers, the accession is a serial number and the defline the header."""
    return accession(defline if not given or given.startswith("BL_ORD_ID") or given.isdecimal() else given)


def _parse(peptide: str, text: str, calculated: str) -> list[Modification]:
    """`oxidation of M:7 ,acetylation of protein n-term:1`, or Unimod's names in the same form."""
    if _ITEM.sub("", text):
        raise ValueError("it is not like oxidation of M:7")
    found = []
    for label, place in _ITEM.findall(text):
        position = int(place)
        if terminus := _TERMINUS.search(label):
            position = 0 if terminus[1].lower() == "n" else len(peptide) + 1
        chemistry = re.sub(r" (of|on) .*| [A-Z]$", "", label)
        name = _NAMES.get(label.lower()) or _NAMES.get(chemistry.lower()) or canonical_name(chemistry)
        found += from_label(peptide, position, name if mass_of(name) else label)
    return found + _alkylation(peptide, found, float(calculated or "nan"))


def _alkylation(peptide: str, listed: list[Modification], calculated: float) -> list[Modification]:
    """Fixed modifications are not listed. The usual one shows in the calculated mass."""
    taken = {item.position for item in listed}
    sites = [at for at, residue in enumerate(peptide, 1) if residue == "C" and at not in taken]
    added = [Modification(at, "Carbamidomethyl", "C") for at in sites]
    return added if abs(peptide_mass(peptide, listed + added) - calculated) < _WITHIN else []


_FEATURES = ("E-value", "P-value", "Exp Mass")
FORMAT = TableFormat(
    "OMSSA csv",
    "OMSSA",
    ("spectrum number", "filename/id", "peptide", "e-value", "defline", "mods"),
    fields,
    "Search a database that holds decoys, or name your decoys with --decoy-pattern.",
    precursors=(_MASSES,),
    features=_FEATURES,
)
