"""Percolator's input (PIN), and the PSM tables that Percolator and mokapot write."""

from gcpsm.readers.formats.percolator.tables import FORMATS

__all__ = ["FORMATS"]
