"""Sage's results, as TSV or Parquet."""

from gcpsm.psms.identity import run_names
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat


def fields(sheet: Sheet) -> Fields:
    peptide, modifications = sheet.peptides(sheet.filled("peptide", consume=True))
    return Fields(
        spectrum=sheet.filled("scannr", consume=True),
        run=run_names(sheet.text("filename")),
        charge=sheet.charges("charge"),
        peptide=peptide,
        modifications=modifications,
        proteins=sheet.text("proteins", consume=True),
        is_decoy=sheet.decoy_flags("label")
        if sheet.find("label")
        else sheet.decoy_flags("is_decoy", true_means_decoy=True),
        mass_shift=sheet.difference("expmass", "calcmass"),
    )


FORMAT = TableFormat(
    "Sage",
    "Sage",
    ("peptide", "proteins", "filename", "scannr", "label|is_decoy", "sage_discriminant_score"),
    fields,
    'Search with "generate_decoys": true, and give the unfiltered results.',
)
