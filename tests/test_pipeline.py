"""From files to the accepted list."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gcpsm
from gcpsm import experiment
from gcpsm.settings import METHODS
from tests.support import EXAMPLE, competed, psms, read, refusal, run, save, summary, table

REFERENCE = [
    ("--method pooled", 17876, 21155),
    ("--method separate", 20075, 23150),
    ("--correction independent", 16286, 19512),
    ("--correction tight", 16016, 19374),
    ("--correction moment", 15863, 18822),
    ("--correction exponential", 15500, 18450),
    ("--correction bonferroni", 14206, 17532),
    ("--method budget", 19847, 22944),
    ("--method budget --group-fdr 0.05", 20102, 23121),
    ("--method walk", pytest.approx(19750, rel=0.02), pytest.approx(23200, rel=0.02)),
]


@pytest.mark.parametrize(("options", "xcorr", "expect"), REFERENCE)
def test_reference_counts(shared, options, xcorr, expect):
    common = [shared / "groundtruth" / "comet-top-hits.tsv.gz", "--group-by", "column:ptm", "--min-group-size", 0]
    assert [summary(*common, *options.split(), "--score", score)["accepted"] for score in ("xcorr", "expect")] == [
        xcorr,
        expect,
    ]


def outputs(prefix):
    return [Path(f"{prefix}.{name}.tsv").read_bytes() for name in ("psms", "all", "groups")]


@pytest.mark.parametrize("level", ["psm", "peptide"])
@pytest.mark.parametrize("method", METHODS)
def test_row_order_file_order_and_threads_change_no_byte(method, level):
    frames = [pd.concat([psms(seed=1, run=name).round(1), psms(seed=2, run=name).round(1)]) for name in "ab"]
    frames[1] = frames[1].iloc[5:]
    options = ["--method", method, "--level", level, "--fdr", 0.05, "--all"]
    summary(save(frames[0], "a.tsv"), save(frames[1], "b.tsv"), *options, "--threads", 1, prefix="first")
    shuffled = [save(frame.sample(frac=1, random_state=0), f"{n}.tsv") for n, frame in enumerate(frames)]
    summary(*shuffled[::-1], *options, "--threads", 3, prefix="second")
    assert outputs("first") == outputs("second")
    everything = table("first.all.tsv")
    assert everything.accepted.any()
    assert everything.accepted.equals(~everything.is_decoy & (everything.q_value <= 0.05))


@pytest.mark.parametrize("level", ["psm", "peptide"])
def test_a_run_too_large_for_memory_gives_the_same_files(level, monkeypatch):
    paths = [save(psms(seed=seed, run=f"r{seed}"), f"{seed}.tsv") for seed in range(3)]
    summary(*paths, "--all", "--level", level, prefix="held")
    monkeypatch.setattr(experiment, "MEMORY_FOR_ROWS", 200_000)
    summary(*paths, "--all", "--level", level, prefix="streamed")
    assert outputs("held") == outputs("streamed")
    summary(*paths, "--level", level, "--format", "parquet", prefix="streamed")
    assert pd.read_parquet("streamed.psms.parquet").spectrum.tolist() == table("held.psms.tsv").spectrum.tolist()


def test_scan_100_of_two_runs_is_two_spectra():
    one, two = (psms(seed=seed).drop(columns="run") for seed in (1, 2))
    frame = read([save(one, "x/results.tsv"), save(two, "y/results.tsv")])
    assert frame.run.value_counts().to_dict() == {"x_results": len(one), "y_results": len(two)}


def test_the_same_data_twice_is_refused():
    path = save(psms().drop(columns="run"))
    assert "given twice" in refusal(path, f"./{path}")
    assert "hold the same PSMs" in refusal(path, shutil.copy(path, "copy.tsv"))
    paths = save(psms(seed=1), "one.tsv"), save(psms(seed=2), "two.tsv")
    assert "both hold spectrum" in refusal(*paths)
    assert set(read(list(paths), run_per_file=True).run) == {"one:a", "two:a"}


def test_a_near_copy_is_refused_and_a_copy_under_another_run_name_warns():
    frame = psms()
    unnamed = frame.drop(columns="run")
    assert "hold the same PSMs" in refusal(save(unnamed, "a.tsv"), save(unnamed.iloc[20:], "b.tsv"))
    assert "hold the same PSMs" in refusal(save(unnamed.iloc[::8], "part.tsv"), "a.tsv")
    found = summary(save(frame, "a.tsv"), save(frame.assign(run="b"), "b.tsv"))
    assert "each PSM counts twice" in " ".join(found["warnings"])


def test_inputs_that_disagree_on_a_fixed_modification_warn():
    labelled = psms({"0,TMT6plex[N-term]": (900, 400, 0)}, 1, "a")
    partly = psms({"0,TMT6plex[N-term]": (500, 200, 0), "": (500, 200, 0)}, 2, "b")
    paths = save(labelled, "a.tsv"), save(partly, "b.tsv")
    assert "as fixed and others as variable" in " ".join(summary(*paths)["warnings"])
    assert not summary(*paths, "--variable-mod", "TMT6plex")["warnings"]


def test_a_tie_is_drawn_once_for_a_hit_however_often_it_is_listed():
    target = pd.DataFrame({"spectrum": range(4000), "score": 1, "is_decoy": False, "peptide": "AAK"})
    listed = [target.assign(proteins=f"P{number}") for number in range(4)]
    frame = read(pd.concat([*listed, target.assign(is_decoy=True, peptide="KAA", proteins="DECOY_P")]))
    assert frame.is_decoy.mean() == pytest.approx(0.5, abs=0.03)


def test_only_decoys_are_refused():
    assert "no targets" in refusal(save(psms().query("is_decoy").head(5)))


def test_one_input_without_decoys_or_with_another_score_is_refused():
    good, other = save(psms()), psms(run="b")
    assert "b.tsv has" in refusal(good, save(other[~other.is_decoy], "b.tsv"))
    assert "cannot be ranked together" in refusal(good, save(other.rename(columns={"score": "expect"}), "b.tsv"))


def test_a_separate_decoy_search_competes():
    targets = pd.DataFrame({"spectrum": list("abc"), "score": [5, 1, 3], "is_decoy": False})
    decoys = save(targets.assign(score=[2, 4, 1]).head(2), "decoy.tsv")
    frame = competed(save(targets), decoys=decoys)
    assert frame[["score", "is_decoy"]].values.tolist() == [[5, False], [4, True], [3, False]]
    assert "not two halves" in refusal("input.tsv", "--decoys", save(targets.assign(spectrum=list("xyz")), "other.tsv"))
    assert "not a target-only search" in refusal(save(psms(), "mixed.tsv"), "--decoys", decoys)
    assert "paired with the inputs" in refusal("input.tsv", "mixed.tsv", "--decoys", decoys, status=2)


def test_peptide_level_keeps_the_best_psm_of_each_modified_peptide():
    frame = pd.DataFrame(
        {
            "spectrum": list("abcde"),
            "peptide": ["AMMK"] * 4 + ["KMMA"],
            "score": [1, 2, 3, 4, 5],
            "is_decoy": [0, 0, 0, 0, 1],
        }
    ).assign(modifications=["", "", "2,Oxidation[M]", "3,Oxidation[M]", ""], charge=[2, 3, 2, 2, 2])
    assert competed(frame, level="peptide").index.tolist() == list("bcde")


def test_eight_targets_and_no_decoy_accept_nothing():
    frame = psms({"": (1500, 800, 0), "tiny": (8, 0, 9)})
    for method in ("gc", "budget", "separate", "ebh", "transferred"):
        tiny = summary(save(frame), "--min-group-size", 0, "--method", method)["groups"][1]
        assert (tiny["accepted"], tiny["estimated_fdr"], tiny["fdp_bound"]) == (0, None, None)
        assert tiny["note"]
    assert summary("input.tsv", "--min-group-size", 0)["groups"][1]["note"] == "too few targets: needs 200"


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


def test_the_python_api():
    frame = gcpsm.read(EXAMPLE)
    assert list(frame.columns[:8]) == [
        "run",
        "spectrum",
        "charge",
        "peptide",
        "modifications",
        "proteins",
        "is_decoy",
        "score",
    ]
    result = gcpsm.filter(frame, group_by="modification", fdr=0.01)
    pd.testing.assert_frame_equal(result.accepted, gcpsm.filter(EXAMPLE).accepted)
    assert result.groups.accepted.sum() == len(result.accepted) == result.summary["accepted"]
    assert Path("new/sample.report.html") in gcpsm.filter(EXAMPLE).write("new/sample", all=True)
    run("filter", EXAMPLE, "--all", "-o", "cli")
    assert outputs("new/sample") == outputs("cli")
    with pytest.raises(gcpsm.UsageError, match="Did you mean method"):
        gcpsm.filter(frame, methd="gc")
    with pytest.raises(gcpsm.UsageError, match="writes nothing"):
        gcpsm.filter(frame, output="out")
    with pytest.raises(gcpsm.InputError, match="no decoys"):
        gcpsm.filter(result.accepted)
