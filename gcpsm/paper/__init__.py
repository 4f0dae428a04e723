"""Simulators with known answers, and the tables and figures of Deng & Fu's paper (arXiv 2512.00901)."""
