"""From grouped hypotheses to an outcome: the methods, their guarantees, and the groups table."""
