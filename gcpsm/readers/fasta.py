"""A protein database."""

import io
import re

from gcpsm.errors import shorten
from gcpsm.psms.proteins import accession
from gcpsm.readers import encodings
from gcpsm.readers.files import Reading

_NOT_RESIDUES = re.compile(r"[\s\d.-]+")


def read_fasta(reading: Reading) -> dict[str, str]:
    """Each accession's sequence, in capitals."""
    from pyteomics import fasta

    data = b"".join(reading.blocks())
    text = data.decode(encodings.detect(data[: 2**20]), "replace").replace("\r\n", "\n").replace("\r", "\n")
    text = _without_comments(text.replace("\ufeff", "").rstrip("\x1a"))
    if not text.startswith(">"):
        found = f"it starts with {shorten(text.partition(chr(10))[0], 60)}" if text else "it is empty"
        raise reading.error(f"this is not a FASTA file: {found}.")
    # pyteomics would join a header that has no sequence to the next one.
    text, empty = re.subn(r"(?m)^>[^\n]*(?:\n\s*(?=>)|\s*\Z)", "", text)
    sequences: dict[str, str] = {}
    conflicts = []
    for header, written in fasta.FASTA(io.StringIO(text), ignore_comments=True) if text else ():
        name, sequence = accession(header), written if written.isalpha() else _residues(written)
        if not name:
            raise reading.error(f"the entry whose sequence is {shorten(sequence)} has no accession.")
        if not sequence:
            empty += 1
            continue
        if not (sequence.isascii() and sequence.isalpha()):
            sign = next(sign for sign in sequence if not (sign.isascii() and sign.isalpha()))
            raise reading.error(f"the sequence of {shorten(name)} holds {sign!r}, which is not a residue.")
        if sequences.setdefault(name, sequence.upper()) != sequence.upper():
            conflicts.append(name)
    if not sequences:
        raise reading.error("this FASTA file holds no sequences.")
    if len(conflicts) > len(sequences):
        raise reading.error(
            f"most entries repeat an accession, as {shorten(conflicts[0])} does. "
            "The first word of a header must name its protein alone."
        )
    if empty:
        reading.source.warn(f"{empty:,} entries have no sequence, and are left out.")
    if conflicts:
        reading.source.warn(
            f"{len(conflicts):,} entries repeat an accession with another sequence, as {shorten(conflicts[0])} does. "
            "The first of each is used."
        )
    return sequences


def _without_comments(text: str) -> str:
    """Nor PEFF's header, nor indents. pyteomics would take a comment for the next entry's header."""
    return re.sub(r"\n[^\S\n]*(?:[;#][^\n]*|(?=>))", "\n", f"\n{text}").lstrip()


def _residues(written: str) -> str:
    """A stop within a sequence keeps its place, so that no peptide is found across it."""
    return _NOT_RESIDUES.sub("", written).rstrip("*").replace("*", "X")
