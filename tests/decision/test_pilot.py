"""Learning the grouping from an independent run."""

import pandas as pd

from tests.support import psms, refusal, save, summary, table


def layered(seed, run):
    """The best scores are all wrong, so pooling finds nothing."""
    return save(psms({"": (1500, 30, 0), "2,Oxidation[M]": (0, 600, 12)}, seed, run), f"{run}.tsv")


def test_a_pilot_chooses_among_groupings():
    test, pilot = layered(1, "test"), layered(2, "pilot")
    options = [test, "--fdr", 0.05, "--pilot", pilot]
    assert summary(*options, "--group-by", "modification", "--group-by", "charge")["grouped_by"] == ["modification"]
    assert summary(*options, "--candidate", "none", "--candidate", "modified&charge")["grouped_by"] == [
        "modified",
        "charge",
    ]
    plain = save(psms({"": (1500, 900, 0), "2,Oxidation[M]": (1500, 900, 0)}, 3, "plain"))
    found = summary(test, "--pilot", plain)
    assert found["grouped_by"] == ["none"]
    assert "Finer groups have no guarantee" in " ".join(found["warnings"])


def test_a_pilot_gives_score_segments():
    test, pilot = layered(1, "test"), layered(2, "pilot")
    assert summary(test, "--fdr", 0.05, "--method", "pooled")["accepted"] == 0
    assert summary(test, "--fdr", 0.05, "--pilot", pilot, "--group-by", "score-segments")["accepted"] > 1200
    assert "needs --pilot" in refusal(test, "--group-by", "score-segments", status=2)


def test_a_pilot_must_be_independent():
    test, other = layered(1, "test"), table(layered(2, "pilot"))
    renamed = table(test).assign(run="renamed")
    for same in (table(test), renamed, renamed.assign(score=renamed.score + 1e-7), pd.concat([renamed, other])):
        assert "voids the guarantee" in refusal(test, "--pilot", save(same, "same.tsv"))
    assert "another search" in " ".join(summary(test, "--pilot", save(other.assign(run="test")))["warnings"])
