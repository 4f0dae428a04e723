"""The tags by which databases mark their decoy proteins."""

import re

# A tag leads the accession or its second field, or ends a field. It is not sought in UniProt's third field,
# since sp|P04618|REV_HV1H2 and sp|Q92730|RND1_HUMAN are real proteins, as is a bare REV_HV1H2.
# "Random" and "shuffled" are left out: they also name entrapment proteins, which are targets.
TAG = re.compile(
    r"^(?!REV_(?:HV[12]|SIV|BIV|FIV|EIAV|CAEV|VILV))(?:[A-Za-z]+\|)?"
    r"((?i:decoy\d?|reversed?|rev|xxx)[_:-]_?|#+(?i:decoy|rev|rnd)#+|Rnd(?=\d+[A-Za-z|_]))"
    r"|(_(?i:reversed|decoy)|[:-](?i:reversed))(?:\||$)"
)

ANYWHERE = r"(?i)(^|[^a-z])((decoy\d?|reversed?|rev|xxx)[_:#]|decoy($|[^a-z]))"
"""What suggests a tag, wherever it stands. It only ever leads to a warning."""


def without_tag(accession: str, pattern: re.Pattern[str] = TAG) -> str:
    """The accession of a decoy's target twin."""
    if found := pattern.search(accession):
        start, end = found.span(found.lastindex or 0)
        return accession[:start] + accession[end:]
    return accession
