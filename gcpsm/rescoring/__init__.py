"""A score learned from all that the engine says of a match. The stages that keep the guarantee are in stats/."""
