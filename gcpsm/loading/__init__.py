"""From input files to one dataset: each spectrum's best hit, checked, with the wide rows kept aside."""
