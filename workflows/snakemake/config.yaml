# Defaults. Give your own values in a file of this form, with --configfile.

# Search results: a list of paths, or a mapping from sample name to path.
inputs: null

# For separate searches: a mapping from sample name to its decoy file.
decoys: {}

# A gcpsm config, such as configs/phospho.toml. Both convert and filter read it.
# With `rescore = true` in it, filter learns one score from all the inputs.
settings: null

# The outputs are RESULTS/NAME.psms.tsv and so on.
results: results
name: experiment
