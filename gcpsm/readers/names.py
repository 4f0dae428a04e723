"""Names of spectra and proteins, from the free text that engines copy out of their inputs."""

import re

import pyarrow.compute as pc

from gcpsm.support.columns import Column, as_text, distinct, distinct_rows

_BRACKETED = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")


def titles_or_numbers(titles: Column, numbers: Column) -> Column:
    """The titles, with the engine's numbers added if a title is empty or stands for several spectra."""
    if numbers is None:
        return titles
    names = distinct(titles)[1]
    if "" not in names and len(distinct_rows(titles, numbers)[1]) == len(names):
        return titles
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(as_text(titles), as_text(numbers), " "))


def accession(header: str) -> str:
    """The first word of one FASTA header. It never holds the semicolon that separates proteins."""
    return next(iter(header.lstrip("> ").split()), "").replace(";", ",")


def accessions(text: str) -> str:
    """From accessions or FASTA headers with semicolons between them.

    After a description, only what looks like an accession, and directly follows its semicolon, starts a protein.
    """
    found, in_description = [], False
    for item in _BRACKETED.sub(lambda inside: inside[0].replace(";", ","), text).split(";"):
        if in_description and not re.match(r"[\w.-]*[\d|][\w.|-]*( |$)", item):
            continue
        found.append(accession(item))
        in_description = len(item.split()) > 1
    return ";".join(filter(None, found))
