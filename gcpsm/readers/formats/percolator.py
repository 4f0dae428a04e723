"""Percolator's input (PIN) and its PSM output."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.psms.identity import mirrors_labels, run_names, scan_titles
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.psms.source import Score
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import Column, as_text, distinct, map_distinct, to_numpy
from gcpsm.support.hashing import hash_text, mix
from gcpsm.support.paths import stem

# Comet, Crux and msgf2pin end an id in _scan_charge_rank, and MSFragger in .scan.scan.charge_rank.
_ID = r"^(?P<run>.*?)(?:_SII_\d+_\d+)?(?:\.\d+\.|_)0*(?P<scan>\d+)[._](?P<charge>\d+)_-?\d+$"


def pin_fields(sheet: Sheet) -> Fields:
    is_decoy, scans = sheet.decoy_flags("Label"), sheet.filled("ScanNr")
    ids = pc.replace_substring_regex(sheet.text("SpecId", "PSMId"), r"(\.\d+\.\d+\.\d+)$", r"\1_1")
    parts = pc.extract_regex(ids, _ID)
    ids_fit = not parts.null_count and pc.all(pc.equal(pc.struct_field(parts, "scan"), scans)).as_py()
    runs = None
    if sheet.find("FileName"):
        runs = run_names(map_distinct(lambda name: re.sub(r"\.(target|decoy)\b", "", name), sheet.text("FileName")))
    elif ids_fit:
        runs = map_distinct(lambda run: re.sub(r"^(target|decoy)_", "", run), pc.struct_field(parts, "run"))
    if runs is not None and mirrors_labels(runs, is_decoy):
        runs = None
    numbered = runs is not None and all(run.isdecimal() for run in distinct(runs)[1])
    charges = _charges(sheet)
    if charges is None and ids_fit and pc.max(pc.binary_length(pc.struct_field(parts, "charge"))).as_py() < 4:
        charges = pc.struct_field(parts, "charge").cast(pa.int32())
    if numbered:  # Crux numbers its files, and the numbers mean nothing outside this one.
        runs = (
            None if len(distinct(runs)[1]) == 1 else map_distinct(lambda run: f"{stem(sheet.source.name)}:{run}", runs)
        )
    titles = scans if charges is None else scan_titles(None if numbered else runs, scans, charges)
    peptide, modifications = _peptides(sheet)
    return Fields(
        spectrum=_split_by_mass(titles, sheet.numbers("ExpMass")) if sheet.find("ExpMass") and not ids_fit else titles,
        run=runs,
        charge=charges,
        peptide=peptide,
        modifications=modifications,
        proteins=sheet.optional("Proteins", "proteinIds", consume=True),
        is_decoy=is_decoy,
        mass_shift=sheet.difference("ExpMass", "CalcMass"),
    )


def _peptides(sheet: Sheet) -> tuple[Column, Column]:
    """MSFragger can put the charge after the last residue."""
    text = sheet.filled("Peptide", consume=True)
    return sheet.peptides(pc.replace_substring_regex(text, r"([A-Z\]])\d{1,2}(\.[A-Z*-])$", r"\1\2"))


def _charges(sheet: Sheet) -> Column:
    flags = {int(found[1]): name for name in sheet.names if (found := re.fullmatch(r"(?i)charge_?(\d\d?)", name))}
    if not flags:
        return sheet.charges("Charge")
    charges = sum(charge * (to_numpy(sheet.numbers(name)) == 1) for charge, name in flags.items())
    return pa.array(charges, pa.int32(), mask=np.asarray(charges == 0))


def _split_by_mass(titles: Column, masses: Column) -> Column:
    """Percolator's spectrum is a scan and a precursor mass. The mass is spelled out only if it tells any apart."""
    keys = hash_text(titles)
    if len(np.unique(keys)) == len(np.unique(mix(keys, to_numpy(masses).view(np.uint64)))):
        return titles
    return pc.binary_join_element_wise(titles, " mass=", as_text(masses), "")


def output_fields(sheet: Sheet) -> Fields:
    sheet.scores[sheet.need("score")] = Score("score", True, "percolator:score", trained=True)
    peptide, modifications = _peptides(sheet)
    ids = pc.replace_substring_regex(
        sheet.filled("PSMId"), r"^(?:(?:target|decoy)_(\d+_\d+_\d+)|(.*\.\d+\.\d+\.\d+))_-?\d+$", r"\1\2"
    )
    return Fields(
        spectrum=ids,
        run=run_names(sheet.text("filename")) if sheet.find("filename") else None,
        peptide=peptide,
        modifications=modifications,
        proteins=sheet.text("proteinIds", consume=True),
        is_decoy=sheet.decoy_flags("Label") if sheet.find("Label") else None,
    )


PIN = TableFormat(
    "Percolator PIN",
    "unknown",
    ("specid|psmid", "label", "scannr", "peptide"),
    pin_fields,
    "No row has Label -1. Search with decoys, or give the decoy search with --decoys.",
    spill=";",
    precursors=(PrecursorColumns("ExpMass", "CalcMass", "MH+"),),
    extra_header="defaultdirection",  # The features' directions.
)
OUTPUT = TableFormat(
    "Percolator output",
    "Percolator",
    ("psmid", "score", "q-value", "peptide", "proteinids"),
    output_fields,
    "Percolator writes decoys to their own file (--decoy-results-psms). Join the two tables, or use the PIN.",
    spill=";",
)


FORMATS = (PIN, OUTPUT)
