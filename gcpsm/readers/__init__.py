"""Readers. `read_file` picks one by the file's content, never by its name."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from gcpsm import limits
from gcpsm.errors import InputError, UnknownFormat, shorten
from gcpsm.readers import comet, encodings, fragger, maxquant, msgf, mztab, percolator, pfind, plain, psm_utils, sage
from gcpsm.readers.files import Progress, Reading
from gcpsm.readers.sheet import Sheet
from gcpsm.readers.tabular import TableFormat, format_of, head_lines, open_arrow, open_text, read_sheet
from gcpsm.settings import Settings
from gcpsm.table import Source

# gcpsm's own tables come first, since they keep the columns by which their source would be recognised.
TABLE_FORMATS = (
    plain.FORMAT,
    pfind.FORMAT,
    pfind.PROTEIN_LIST,
    sage.FORMAT,
    percolator.PIN,
    percolator.OUTPUT,
    comet.COMET,
    comet.CRUX,
    fragger.MSFRAGGER,
    fragger.FRAGPIPE,
    maxquant.FORMAT,
    msgf.FORMAT,
    psm_utils.FORMAT,
    plain.LOOSE,
)
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook. Save the sheet as CSV",
    b"BZh": "bzip2 data. Unpack it: of the compressions, only gzip is read",
    b"\xfd7zXZ": "xz data. Unpack it: of the compressions, only gzip is read",
    b"\x28\xb5\x2f\xfd": "zstd data. Unpack it: of the compressions, only gzip is read",
    b"\x1f\x8b": "gzipped twice. Unpack it once",
}


def read_file(path: Path, settings: Settings, progress: Progress | None = None) -> tuple[Source, pa.Table]:
    reading = Reading(path, Source(str(path), path), settings, progress)
    return reading.source, _read(reading)


def read_frame(frame: Any, name: str, settings: Settings) -> tuple[Source, pa.Table]:
    """A pandas DataFrame or an Arrow table."""
    source = Source(name)
    try:
        table = frame if isinstance(frame, pa.Table) else pa.Table.from_pandas(frame, preserve_index=False)
    except (pa.ArrowException, ValueError, AttributeError) as error:
        raise InputError(f"{name} is not a path, or a DataFrame whose columns each hold one type: {error}") from None
    sheet = open_arrow(source, settings, table)
    return source, read_sheet(sheet, format_of(sheet, _formats(settings)))


def open_table(path: Path, settings: Settings, signature: tuple[str, ...]) -> Sheet | None:
    """A table that is not a search result, such as a truth file, or None if it lacks the columns in `signature`."""
    reading, wanted = Reading(path, Source(str(path), path), settings), replace(plain.FORMAT, signature=signature)
    if (head := reading.head()).startswith(b"PAR1"):
        from gcpsm.readers.parquet import open_parquet

        sheet = open_parquet(reading)[0]
        return sheet if wanted.fits(sheet.names) else None
    found = open_text(reading, head, [wanted])
    return found[0] if found else None


def _formats(settings: Settings) -> tuple[TableFormat, ...]:
    return (plain.mapped_format(settings.column),) if settings.column else TABLE_FORMATS


def _read(reading: Reading) -> pa.Table:
    head = reading.head()
    if head.startswith(b"PAR1"):
        from gcpsm.readers import parquet

        return parquet.read(reading, _formats(reading.settings))
    for magic, what in _CONTAINERS.items():
        if head.startswith(magic):
            raise reading.error(f"this is {what}.")
    text = "\n".join(head_lines(head, encodings.detect(head))).lstrip()
    if not text:
        raise reading.error("the file is empty.")
    if text.startswith("<"):
        return _read_xml(reading, text)
    if found := mztab.SIGNATURE.search(text):
        return mztab.read(reading, head, found[1])
    if opened := open_text(reading, head, _formats(reading.settings)):
        return read_sheet(*opened)
    if len(head) >= 2**20 and "\n" not in text:
        raise reading.error(f"the header line is longer than the limit of 1 MB or {limits.COLUMNS:,} columns.", 1)
    raise UnknownFormat(
        f"{reading.source.name}: not a search result that gcpsm knows. It starts with "
        f"{shorten(text.splitlines()[0], 80)}."
        "\nA plain table needs the columns spectrum, is_decoy and score: map yours with --column FIELD=NAME."
    )


def _read_xml(reading: Reading, text: str) -> pa.Table:
    from gcpsm.readers import mzidentml, pepxml

    markup = re.sub(r"(?s)<!--.*?(-->|$)|<\?.*?(\?>|$)", "", text)
    root = re.search(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", markup)
    if "<!ENTITY" in text:
        raise reading.error("the XML declares entities. No search engine does, and gcpsm never expands or loads them.")
    readers = {"msms_pipeline_analysis": pepxml.read, "mzidentml": mzidentml.read}
    if not root or root[1].lower() not in readers:
        found = f"its root element is <{shorten(root[1])[1:-1]}>" if root else "it is truncated, or has no root element"
        raise UnknownFormat(f"{reading.source.name}: this XML is neither pepXML nor mzIdentML: {found}.")
    return readers[root[1].lower()](reading)
