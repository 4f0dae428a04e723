"""The groups table, and the warnings that come of it."""

import numpy as np

from tests.support import competed, psms, save, summary, table


def test_eight_targets_and_no_decoy_accept_nothing():
    frame = psms({"": (1500, 800, 0), "tiny": (8, 0, 9)})
    for method in ("gc", "budget", "separate", "ebh", "transferred"):
        tiny = summary(save(frame), "--min-group-size", 0, "--method", method)["groups"][1]
        assert (tiny["accepted"], tiny["estimated_fdr"], tiny["fdp_bound"]) == (0, None, None)
        assert tiny["note"]
    assert (
        summary("input.tsv", "--min-group-size", 0)["groups"][1]["note"]
        == "too few targets: needs 200 after the correction"
    )


def test_the_groups_table_agrees_with_the_psms():
    found = summary(save(psms()), "--all", "--method", "budget", "--fdr", 0.05)
    everything, pooled = table("out.all.tsv"), competed("input.tsv", method="pooled", fdr=0.05)
    for row in found["groups"]:
        own = everything[everything.group == row["group"]]
        above = own[own.score >= (row["threshold"] or np.inf)]
        assert (row["targets"], row["decoys"]) == ((~own.is_decoy).sum(), own.is_decoy.sum())
        assert (row["accepted"], row["decoys_above"]) == (own.accepted.sum(), above.is_decoy.sum())
        assert row["pooled_accepted"] == pooled.accepted[pooled.group == row["group"]].sum()
        if row["accepted"]:
            assert row["estimated_fdr"] == (row["decoys_above"] + 1) / row["accepted"] <= row["level"]
            assert row["fdp_bound"] == int(4.4858 * (row["decoys_above"] + 1)) / row["accepted"]
    assert found["groups"][2]["pooled_estimated_fdr"] > 0.3


def test_warnings():
    def warned(frame, *options):
        return " ".join(summary(save(frame), *options)["warnings"])

    clean = psms({"": (3000, 2000, 0)})
    assert warned(clean) == ""
    assert "already filtered" in warned(clean[clean.spectrum.isin(competed(clean).query("q_value <= 0.01").index)])
    assert "looks wrong: try --higher-is-better" in warned(clean, "--lower-is-better")
    assert "not the usual one" in warned(clean.rename(columns={"score": "xcorr"}), "--lower-is-better")
    assert "direction of mine is not known" in warned(clean.rename(columns={"score": "mine"}), "--score", "mine")
    assert "no decoys at any score: x (600)" in warned(psms({"": (3000, 2000, 0), "x": (600, 0, 0)}))
    assert "more targets than decoys" in warned(clean[~clean.is_decoy | (clean.index % 2 == 0)])
    assert "no FDR guarantee" in warned(clean, "--correction", "constant")
    assert "no effect" in warned(clean, "--method", "budget", "--correction", "moment")
    assert "matches no modification" in warned(clean, "--fixed-mod", "TMT6plex")
    assert "matches no modification" in warned(clean, "--variable-mod", "Oxidaton")
