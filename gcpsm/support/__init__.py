"""Helpers that know nothing of proteomics: Arrow columns, hashing, threads, spreadsheet escaping."""
