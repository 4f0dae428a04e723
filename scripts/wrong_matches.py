"""Are a simulated search's best wrong matches as often decoys as targets?

Usage: wrong_matches.py PREFIX..., for PREFIX.pep.xml and PREFIX.truth.tsv as reproduce_search.sh leaves them.
"""

import sys
import warnings

import pandas as pd

import gcpsm

# Of the wrong matches, by rank. In a full-size search, a 1% list reaches to about the second.
DEPTHS = (0.0015, 0.006, 0.03, 1.0)


def wrong_matches(prefix, score):
    """The top hits with a wrong sequence, best first."""
    with warnings.catch_warnings(action="ignore"):
        hits = gcpsm.filter(f"{prefix}.pep.xml", score=score, method="pooled").psms
    hits = hits.merge(pd.read_csv(f"{prefix}.truth.tsv", sep="\t"), on="spectrum", suffixes=("", "_true"))
    return hits[hits.peptide.str.replace("I", "L") != hits.peptide_true.str.replace("I", "L")]


def targets_and_decoys(wrong, depth):
    is_decoy = wrong.is_decoy.head(round(depth * len(wrong)))
    return f"{(~is_decoy).sum()}:{is_decoy.sum()}"


if __name__ == "__main__":
    print("search", "score", *(f"best {100 * depth:g}%" for depth in DEPTHS), sep="\t")
    for prefix in sys.argv[1:]:
        for score in ("expect", "xcorr"):
            wrong = wrong_matches(prefix, score)
            print(prefix, score, *(targets_and_decoys(wrong, depth) for depth in DEPTHS), sep="\t")
