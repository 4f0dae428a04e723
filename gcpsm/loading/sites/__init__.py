"""--sites: where each best hit has its modifications, and how sure each place is."""
