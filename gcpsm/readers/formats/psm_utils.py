"""The TSV of the psm_utils library."""

import ast
import re

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import map_distinct


def fields(sheet: Sheet) -> Fields:
    peptidoforms = sheet.filled("peptidoform", consume=True)
    peptide, modifications = sheet.peptides(peptidoforms)
    proteins = sheet.optional("protein_list", consume=True)
    runs = sheet.optional("run", consume=True)
    if runs is not None and sheet.find("collection") and len(pc.unique(sheet.text("collection"))) > 1:
        runs = pc.binary_join_element_wise(sheet.text("collection"), runs, ":")
    labelled = sheet.find("is_decoy") and pc.any(pc.not_equal(sheet.text("is_decoy"), "")).as_py()
    return Fields(
        spectrum=sheet.filled("spectrum_id", consume=True),
        run=runs,
        charge=pc.struct_field(pc.extract_regex(peptidoforms, r"/(?P<z>\d{1,4})$"), 0).cast(pa.int32()),
        peptide=peptide,
        modifications=modifications,
        proteins=None if proteins is None else map_distinct(_accessions, proteins),
        is_decoy=sheet.decoy_flags("is_decoy", true_means_decoy=True) if labelled else None,
    )


def _accessions(text: str) -> str:
    """From a Python list of FASTA headers."""
    try:
        headers = [str(header) for header in ast.literal_eval(text)] if text.startswith("[") else text.split(";")
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        headers = re.split(r"['\"], ['\"]", text.strip("[]'\""))
    return ";".join(header.partition(" ")[0] for header in headers)


FORMAT = TableFormat(
    "psm_utils TSV",
    "unknown",
    ("peptidoform", "spectrum_id"),
    fields,
    "Convert the search's unfiltered results, with their decoys.",
    prefer=("score",),
)
