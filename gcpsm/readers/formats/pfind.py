"""pFind 3's `.spectra`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.errors import InputError
from gcpsm.modifications.syntax import parse_named
from gcpsm.psms.identity import runs_in_titles
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.readers.assembly import Fields
from gcpsm.readers.tables.sheet import Sheet
from gcpsm.readers.tables.tabular import TableFormat
from gcpsm.support.columns import Column, constant, pieces, string_buffers
from gcpsm.support.threads import ordered_map

_UNUSABLE = {512: "pFind Q-value 512 (unreliable)", 1024: "pFind Q-value 1024 (no match)"}


def fields(sheet: Sheet) -> Fields:
    q_values = sheet.numbers("Q-value")
    for marker, reason in _UNUSABLE.items():
        sheet.source.drop(reason, pc.sum(pc.equal(q_values, marker)).as_py() or 0)
    sheet.drop(pc.is_in(q_values, pa.array(list(_UNUSABLE), pa.float64())), None)
    titles, workers = sheet.filled("File_Name", consume=True), sheet.settings.workers
    shift = sheet.find("Mass_Shift(Exp.-Calc.)", "Mass_Shift")
    proteins = pieces(sheet.text("Proteins", consume=True))
    return Fields(
        spectrum=titles,
        run=pa.chunked_array(list(ordered_map(_runs, pieces(titles), workers)), pa.dictionary(pa.int32(), pa.string())),
        charge=sheet.charges("Charge"),
        peptide=sheet.filled("Sequence", consume=True),
        modifications=sheet.modifications(parse_named, sheet.text("Modification", consume=True)),
        proteins=pa.chunked_array(list(ordered_map(_proteins, proteins, workers)), pa.string()),
        is_decoy=sheet.decoy_flags("Target/Decoy", "Targe/Decoy"),
        mass_shift=sheet.numbers(shift, consume=True) if shift else None,
    )


def _runs(titles: Column) -> Column:
    """From `run.scan.scan.charge.k.dta`, or the same without k."""
    first = runs_in_titles(titles[:1], "3,4").to_pylist()
    # A block seldom holds more than one run, and a prefix is far cheaper to test than a pattern.
    if first and first[0] and pc.all(pc.starts_with(titles, f"{first[0]}.")).as_py():
        offsets, data = string_buffers(titles)
        dots = np.count_nonzero(data[offsets[0] : offsets[-1]] == ord("."))
        if dots == len(titles) * titles[0].as_py().count("."):
            return constant(first[0], len(titles))
    return runs_in_titles(titles, "3,4").dictionary_encode()


def _proteins(text: Column) -> Column:
    return pc.replace_substring(pc.ascii_rtrim(text, "/"), "/", ";")


def _refuse_protein_list(sheet: Sheet) -> Fields:
    raise InputError(
        f"{sheet.source.name} is a pFind.protein list, which holds only accepted peptides."
        "\nUse pFind.spectra from the same folder."
    )


FORMAT = TableFormat(
    "pFind spectra",
    "pFind",
    ("file_name", "q-value", "sequence", "final_score", "modification", "target/decoy|targe/decoy"),
    fields,
    "It looks already filtered: use pFind.spectra, not pFind-Filtered.spectra.",
    spill=" ",
    short_rows=True,
    precursors=(PrecursorColumns("Exp.MH+", "Calc.MH+", "MH+"),),
    unmatched=tuple(_UNUSABLE.values()),
)
PROTEIN_LIST = TableFormat(
    "pFind protein", "pFind", ("id", "ac", "score", "q-value", "coverage"), _refuse_protein_list, "", (), " ", True
)
