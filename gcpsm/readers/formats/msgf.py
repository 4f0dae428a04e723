"""MS-GF+ results converted to TSV."""

import pyarrow.compute as pc

from gcpsm.psms.identity import run_names
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat


def fields(sheet: Sheet) -> Fields:
    peptide, modifications = sheet.peptides(sheet.filled("Peptide", consume=True))
    return Fields(
        spectrum=sheet.filled("SpecID", consume=True),
        run=run_names(sheet.text("#SpecFile", "SpecFile", consume=True)),
        charge=sheet.charges("Charge"),
        peptide=peptide,
        modifications=modifications,
        proteins=pc.replace_substring_regex(sheet.text("Protein", consume=True), r"\(pre=.,post=.\)", ""),
        row_per_protein=True,
    )


FORMAT = TableFormat(
    "MS-GF+ tsv",
    "MS-GF+",
    ("#specfile|specfile", "specid", "peptide", "protein", "specevalue"),
    fields,
    "Search with -tda 1, and convert with -showDecoy 1.",
)
