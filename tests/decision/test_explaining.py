"""What a new user is told."""

import pandas as pd
import pytest

from tests.support import EXAMPLE, psms, run, save, summary


@pytest.mark.parametrize(("name", "accepted", "pooled"), [("p500", 0, 245), ("p2000", 593, 1002)])
def test_a_small_search_is_told_what_the_correction_cost_and_why(shared, name, accepted, pooled):
    path = shared / "faults" / f"{name}.pin.gz"
    found, printed = summary(path), run("filter", path, "-o", "again").stdout
    assert found["accepted"] == accepted
    assert found["cost"] in printed
    assert f"One pooled threshold would accept {pooled:,}" in printed
    assert f"1% / {found['correction_factor']:.3g} = {1 / found['correction_factor']:.2g}%" in printed
    assert "after the correction" in printed
    assert "once for a study, not run by run" in printed and "try --" not in printed


def test_the_cost_is_what_the_groups_alone_would_accept_more():
    flags = (save(psms()), "--min-group-size", 0)
    corrected, alone = summary(*flags), summary(*flags, "--method", "separate")
    lost = alone["accepted"] - corrected["accepted"]
    assert f"cost {lost:,} PSMs: the groups alone would accept {alone['accepted']:,}" in corrected["cost"]
    assert alone["cost"] == summary(*flags, "--group-by", "none")["cost"] == ""


def test_a_loose_group_fdr_does_nothing_under_gc_and_says_so(shared):
    path = shared / "faults" / "s.pin"
    (warning,) = set(summary(path, "--group-fdr", "5%")["warnings"]) - set(summary(path)["warnings"])
    assert "--group-fdr has no effect" in warning and "budget" in warning


@pytest.mark.parametrize(
    ("flags", "is_idle"),
    [
        (("--group-fdr", "Oxidation[M]=2%"), True),
        (("--group-fdr", "Oxidation[M]=0.1%"), False),
        (("--group-fdr", "5%", "--method", "budget"), False),
        (("--mass-tolerance", 0.02), True),
        (("--keep-group", "unmodified", "--min-group-size", 0), True),
        (("--min-group-size", 9, "--group-by", "none"), True),
        (("--reader", "pyteomics"), True),
        (("--flr", 0.01), True),
        (("--fasta", "absent.fasta"), True),
    ],
)
def test_an_option_that_has_no_effect_says_so(flags, is_idle):
    warnings = summary(save(psms()), *flags)["warnings"]
    assert any(text.startswith(f"{flags[0]} has no effect") for text in warnings) == is_idle


def test_the_trained_score_caveat_reaches_the_terminal():
    assert "'Final_Score' comes from a model that saw these labels" in run("filter", EXAMPLE).stdout
    assert "saw these labels" not in run("filter", EXAMPLE, "--score", "Raw_Score").stdout


def test_a_lone_small_group_keeps_its_name():
    path = save(psms({"": (1500, 800, 0), "3,Phospho[S]": (20, 20, 0)}))
    found = summary(path)
    assert [row["group"] for row in found["groups"]] == ["unmodified", "Phospho[S]"]
    assert "rare" not in found["guarantee"]
    assert summary(path, "--ratio", "rare=2")["groups"][1]["group"] == "rare"


def is_warned(*arguments):
    return any("more targets than decoys" in text for text in summary(*arguments)["warnings"])


@pytest.mark.parametrize("score", ["xcorr", "expect"])
def test_weak_right_matches_are_not_taken_for_a_biased_database(shared, score):
    path = shared / "groundtruth" / "comet-top-hits.tsv.gz"
    flags = ("--score", score, "--group-by", "column:ptm", "--min-group-size", 0)
    assert not is_warned(path, *flags)
    frame = pd.read_csv(path, sep="\t")
    assert is_warned(save(frame[~frame.is_decoy | (frame.index % 3 > 0)]), *flags)
    assert is_warned(save(frame[~frame.is_decoy | (frame.index % 3 > 0) | (frame.ptm != "Phospho_S")]), *flags)


@pytest.mark.parametrize("grouping", ["modification", "none"])
def test_a_correction_above_the_proved_one_is_not_called_needed(grouping):
    flags = (save(psms()), "--min-group-size", 0, "--group-by", grouping)
    proved = summary(*flags)["correction_factor"]
    printed = run("filter", *flags, "--correction", 50).stdout
    assert f"The correction was set to 50, though about {proved:.3g} is enough" in printed
    assert "Errors add up" not in printed and "more confident PSMs" not in printed


def test_the_proved_correction_typed_back_is_explained_as_needed():
    flags = (save(psms()), "--min-group-size", 0)
    proved = summary(*flags)["correction_factor"]
    assert summary(*flags, "--correction", proved + 1e-4)["cost"].startswith("Errors add up")
