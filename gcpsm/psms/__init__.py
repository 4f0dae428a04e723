"""The PSM table: its schema, spectrum identity, protein lists, decoy tags and known scores."""
