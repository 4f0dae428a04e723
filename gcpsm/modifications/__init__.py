"""Modifications: parsing each engine's syntax, one name for one chemistry, and telling fixed from variable."""
