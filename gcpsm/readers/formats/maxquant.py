"""MaxQuant's msms.txt."""

from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat


def fields(sheet: Sheet) -> Fields:
    peptide, modifications = sheet.peptides(sheet.filled("Modified sequence"))
    return Fields(
        spectrum=sheet.filled("Scan number", consume=True),
        run=sheet.text("Raw file", consume=True),
        charge=sheet.charges("Charge"),
        peptide=peptide,
        modifications=modifications,
        proteins=sheet.optional("Proteins", consume=True),
        is_decoy=sheet.decoy_flags("Reverse", "Decoy", true_means_decoy=True, blank_is_target=True),
    )


FORMAT = TableFormat(
    "MaxQuant msms.txt",
    "MaxQuant",
    ("raw file", "scan number", "modified sequence", "score"),
    fields,
    "Run MaxQuant with the PSM and protein FDR set to 1 (100%), and keep the Reverse rows.",
    prefer=("score",),
)
