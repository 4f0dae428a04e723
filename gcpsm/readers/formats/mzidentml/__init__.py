"""mzIdentML 1.0 to 1.3. One hypothesis is one spectrum of one SpectraData, over all lists."""

from gcpsm.readers.formats.mzidentml.reader import FORMAT

__all__ = ["FORMAT"]
