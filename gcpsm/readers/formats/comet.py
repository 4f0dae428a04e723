"""The text output of Comet and of Crux (Tide), which share a modification syntax."""

import re
from collections.abc import Mapping

import pyarrow.compute as pc

from gcpsm.modifications import fixed
from gcpsm.modifications.naming import restacked
from gcpsm.modifications.notation import Modification, to_text
from gcpsm.modifications.syntax import NUMBER, by_mass, parse_inline, split_items
from gcpsm.psms.identity import run_names, scan_titles
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.psms.proteins import from_doubtful_lists
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import Column, as_text, constant, from_codes, map_distinct
from gcpsm.support.paths import stem

_ITEM = re.compile(rf"(\d{{1,6}})_([SVP])_({NUMBER})(?:_([nNcC]))?")
_SUBSTITUTION = re.compile(r"(\d{1,6}(?:-\d{1,6})?)_p_([A-Z*]+)")


def comet_fields(sheet: Sheet) -> Fields:
    named = [cells[1] for cells in sheet.preamble if len(cells) > 1 and cells[0].lower().startswith("cometversion")]
    fields = _shared(sheet, constant(stem(named[0]), len(sheet)) if named else None, "plain_peptide", "protein")
    fields.mass_shift = sheet.difference("exp_neutral_mass", "calc_neutral_mass")
    fields.calculated_mass = "calc_neutral_mass"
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
    fields.calculated_mass = "peptide mass"
    return fields


def _shared(sheet: Sheet, runs: Column, peptide_column: str, protein_column: str) -> Fields:
    static: set[str] = set()
    variable: set[str] = set()

    def parse(sequence: str, listed: str) -> tuple[str, str]:
        peptide, inside = parse_inline(sequence)
        found = parse_comet(peptide, listed, _terminal_masses(sequence))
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
    if listed is not None:
        _keep_substitutions(sheet, listed)
    charges = sheet.charges("charge")
    return Fields(
        spectrum=scan_titles(runs, sheet.filled("scan"), charges),
        run=runs,
        charge=charges,
        peptide=from_codes(codes, [peptide for peptide, _ in parsed]),
        modifications=from_codes(codes, [text for _, text in parsed]),
        proteins=from_doubtful_lists(sheet.text(protein_column, consume=True), ",;"),
        fixed=None if listed is None else constant(fixed.join(static - variable), len(sheet)),
        omits_fixed=listed is None,
    )


def _keep_substitutions(sheet: Sheet, listed: Column) -> None:
    """A PEFF variant is already in the sequence, so it is no modification. What it replaced gets a column."""
    if pc.any(pc.match_substring(listed, "_p_")).as_py():
        originals = map_distinct(lambda text: ";".join(map(":".join, _SUBSTITUTION.findall(text))), listed)
        sheet.names, sheet.columns = [*sheet.names, "original_residues"], [*sheet.columns, as_text(originals)]


def _terminal_masses(sequence: str) -> dict[str, float]:
    """Tide lists a variable terminal modification like its residue's. Only `[42.01]-PEPTIDE` shows the terminus."""
    if "-" not in sequence:
        return {}
    found = {"n": re.match(rf"\[({NUMBER})\]-", sequence), "c": re.search(rf"-\[({NUMBER})\]$", sequence)}
    return {end: float(mass[1]) for end, mass in found.items() if mass}


def parse_comet(
    peptide: str, text: str, terminal: Mapping[str, float] | None = None
) -> list[tuple[Modification, bool]]:
    """Comet's and Crux's `1_V_42.0106_n,9_S_57.0215`, each with whether it is static. P marks one from a PEFF file.

    `terminal` holds the masses that are known to be on the `n` or `c` terminus.
    """
    items = []
    for item in split_items(text.strip('"')):
        if parts := _ITEM.fullmatch(item):
            items.append((int(parts[1]), parts[2] == "S", parts[3], (parts[4] or "").lower()))
        elif not _SUBSTITUTION.fullmatch(item):
            raise ValueError(f"{item!r} is not position_S_mass or position_V_mass")
    for end, wanted in (terminal or {}).items():
        fitting = [
            (own_end != end, is_static, index)
            for index, (position, is_static, mass, own_end) in enumerate(items)
            if position == (1 if end == "n" else len(peptide)) and abs(float(mass) - wanted) < 0.01
        ]
        if fitting:
            index = min(fitting)[-1]
            items[index] = (*items[index][:3], end)
    ends = {"n": 0, "c": len(peptide) + 1}
    return [
        (named, is_static)
        for position, is_static, mass, end in items
        for named in by_mass(peptide, ends.get(end, position), mass)
    ]


_COMET_FEATURES = (
    "e-value", "xcorr", "delta_cn", "sp_score", "sp_rank", "ions_matched", "ions_total", "exp_neutral_mass",
)  # fmt: skip
COMET = TableFormat(
    "Comet txt",
    "Comet",
    ("scan", "charge", "xcorr", "plain_peptide", "protein"),
    comet_fields,
    "Search with decoy_search = 1, or name your decoys with --decoy-pattern.",
    precursors=(PrecursorColumns("exp_neutral_mass", "calc_neutral_mass"),),
    features=_COMET_FEATURES,
)


_CRUX_FEATURES = (
    "xcorr score", "refactored xcorr", "tailor score", "exact p-value", "res-ev p-value", "res-ev score",
    "combined p-value", "e-value", "delta_cn", "delta_lcn", "sp score", "sp rank", "b/y ions matched",
    "b/y ions total", "b/y ions fraction", "b/y ion repeat match", "distinct matches/spectrum",
    "total matches/spectrum", "spectrum neutral mass",
)  # fmt: skip
CRUX = TableFormat(
    "Crux txt",
    "Crux",
    ("scan", "charge", "sequence", "protein id"),
    crux_fields,
    "Give the decoy file with --decoys, or search with --concat T.",
    precursors=(PrecursorColumns("spectrum neutral mass", "peptide mass"),),
    features=_CRUX_FEATURES,
)
