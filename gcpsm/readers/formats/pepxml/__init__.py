"""pepXML. One hypothesis is one spectrum_query."""

from gcpsm.readers.formats.pepxml.reader import FORMAT

__all__ = ["FORMAT"]
