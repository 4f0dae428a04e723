"""`gcpsm batch`: each sample filtered on its own, and one QC table across them."""
