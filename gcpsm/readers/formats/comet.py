"""The text output of Comet and of Crux (Tide), which share a modification syntax."""

import re

import pyarrow.compute as pc

from gcpsm.modifications import fixed
from gcpsm.modifications.naming import restacked
from gcpsm.modifications.notation import Modification, to_text
from gcpsm.modifications.syntax import NUMBER, by_mass, parse_inline, split_items
from gcpsm.psms.identity import run_names, scan_titles
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import Column, constant, from_codes, map_distinct
from gcpsm.support.paths import stem


def comet_fields(sheet: Sheet) -> Fields:
    named = [cells[1] for cells in sheet.preamble if len(cells) > 1 and cells[0].lower().startswith("cometversion")]
    fields = _shared(sheet, constant(stem(named[0]), len(sheet)) if named else None, "plain_peptide", "protein")
    fields.mass_shift = sheet.difference("exp_neutral_mass", "calc_neutral_mass")
    return fields


def crux_fields(sheet: Sheet) -> Fields:
    if sheet.find("decoy index"):
        # One decoy for each target keeps the odds even, which is what the default --ratio assumes.
        sheet.drop(pc.greater(sheet.numbers("decoy index"), 0), "decoy of a further decoy database")
    runs = run_names(sheet.text("file")) if sheet.find("file") else None
    fields = _shared(sheet, runs, "sequence", "protein id")
    fields.proteins = pc.replace_substring_regex(fields.proteins, r"\(\d+\)(;|$)", r"\1")
    fields.is_decoy = sheet.decoy_flags("target/decoy") if sheet.find("target/decoy") else None
    fields.mass_shift = sheet.difference("spectrum neutral mass", "peptide mass")
    return fields


def _shared(sheet: Sheet, runs: Column, peptide_column: str, protein_column: str) -> Fields:
    static: set[str] = set()
    variable: set[str] = set()

    def parse(sequence: str, listed: str) -> tuple[str, str]:
        peptide, inside = parse_inline(sequence)
        found = parse_comet(peptide, listed)
        static.update(item.kind for item, is_static in found if is_static)
        variable.update(item.kind for item, is_static in found if not is_static)
        # Some versions put the variable ones into the sequence, and list only the static ones.
        unlisted = inside if all(is_static for _, is_static in found) else []
        return peptide, to_text(restacked({*unlisted, *(item for item, _ in found)}))

    listed = sheet.optional("modifications", consume=True)
    if listed is None and sheet.find("modified_peptide", "peptide"):
        peptide_column = sheet.need("modified_peptide", "peptide")
    codes, parsed = sheet.parse_distinct(
        parse, [sheet.filled(peptide_column, consume=True), constant("", len(sheet)) if listed is None else listed]
    )
    charges = sheet.charges("charge")
    return Fields(
        spectrum=scan_titles(runs, sheet.filled("scan"), charges),
        run=runs,
        charge=charges,
        peptide=from_codes(codes, [peptide for peptide, _ in parsed]),
        modifications=from_codes(codes, [text for _, text in parsed]),
        proteins=map_distinct(lambda text: text.replace(",", ";"), sheet.text(protein_column, consume=True)).cast(
            "string"
        ),
        fixed=None if listed is None else constant(fixed.join(static - variable), len(sheet)),
    )


def parse_comet(peptide: str, text: str) -> list[tuple[Modification, bool]]:
    """Comet's and Crux's `1_V_42.0106_n,9_S_57.0215`, each with whether it is static."""
    found = []
    for item in split_items(text.strip('"')):
        parts = re.fullmatch(rf"(\d{{1,6}})_([SV])_({NUMBER})(?:_([nNcC]))?", item)
        if not parts:
            raise ValueError(f"{item!r} is not position_S_mass or position_V_mass")
        position = {"n": 0, "c": len(peptide) + 1}.get((parts[4] or "").lower(), int(parts[1]))
        found += [(named, parts[2] == "S") for named in by_mass(peptide, position, parts[3])]
    return found


COMET = TableFormat(
    "Comet txt",
    "Comet",
    ("scan", "charge", "xcorr", "plain_peptide", "protein"),
    comet_fields,
    "Search with decoy_search = 1, or name your decoys with --decoy-pattern.",
    precursors=(PrecursorColumns("exp_neutral_mass", "calc_neutral_mass"),),
)


CRUX = TableFormat(
    "Crux txt",
    "Crux",
    ("scan", "charge", "sequence", "protein id"),
    crux_fields,
    "Give the decoy file with --decoys, or search with --concat T.",
    precursors=(PrecursorColumns("spectrum neutral mass", "peptide mass"),),
)
