"""From gcpsm's names for spectra to the native ids, such as `scan=12`, by which other tools find them."""

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.psms.schema import find_column
from gcpsm.support.columns import Column, as_text

_SCAN_COLUMNS = ("scan", "ScanNr", "ScanNum", "Scan_No", "Scan number", "start_scan", "First Scan")
_VENDOR_ID = r"^(?P<found>(?:controllerType|function|sample|merged|frame|scanId|spectrum|file)=[^\s|]+(?: \w+=\d+)*)$"
_SCAN_OR_INDEX = r"(?:^|[\s\"])(?P<found>(?:scan|index)=\d+)"
_TITLE = r"\.0*(?P<first>\d+)\.0*(?P<last>\d+)\.\d{1,2}(?:\.\d{1,2})?(?:\.dta)?$"


def stated_scans(table: pa.Table) -> Column:
    """Each row's scan number, as text, if the source has a column of them."""
    scans = pa.nulls(len(table), pa.string())
    for name in _SCAN_COLUMNS:
        if column := find_column(table.column_names, name):
            scans = pc.coalesce(scans, _extract(as_text(table[column]), r"^0*(?P<found>[1-9]\d*)$"))
    return scans


def native_ids(spectra: Column, scans: Column) -> Column:
    """Null where neither a spectrum's name nor its stated scan says which spectrum it is."""
    in_title = pc.extract_regex(spectra, _TITLE)
    first, last = (pc.struct_field(in_title, name) for name in ("first", "last"))
    titled = pc.if_else(pc.equal(first, last), first, None)
    numbers = pc.coalesce(scans, titled, _extract(spectra, r"^0*(?P<found>\d+)$"))
    by_number = pc.binary_join_element_wise("scan=", numbers, "")
    return pc.coalesce(_extract(spectra, _VENDOR_ID), _extract(spectra, _SCAN_OR_INDEX), by_number)


def _extract(text: Column, pattern: str) -> Column:
    return pc.struct_field(pc.extract_regex(text, pattern), "found")
