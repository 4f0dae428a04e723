"""A module or a folder for each input format. Nothing about an engine lives anywhere else."""
