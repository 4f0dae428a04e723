"""Several inputs as one dataset."""

import shutil

import pandas as pd
import pytest

from gcpsm.loading import row_store
from tests.support import competed, outputs, psms, read, refusal, save, summary, table


@pytest.mark.parametrize("level", ["psm", "peptide"])
def test_a_run_too_large_for_memory_gives_the_same_files(level, monkeypatch):
    paths = [save(psms(seed=seed, run=f"r{seed}"), f"{seed}.tsv") for seed in range(3)]
    summary(*paths, "--all", "--level", level, prefix="held")
    monkeypatch.setattr(row_store, "MEMORY_FOR_ROWS", 200_000)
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
    (warning,) = summary(*paths)["warnings"]
    assert "as fixed and others as variable" in warning
    assert "counts as two" in warning
    assert not summary(*paths, "--variable-mod", "TMT6plex")["warnings"]


def test_a_tie_is_drawn_once_for_a_hit_however_often_it_is_listed():
    target = pd.DataFrame({"spectrum": range(4000), "score": 1, "is_decoy": False, "peptide": "AAK"})
    listed = [target.assign(proteins=f"P{number}") for number in range(4)]
    frame = read(pd.concat([*listed, target.assign(is_decoy=True, peptide="KAA", proteins="DECOY_P")]))
    assert frame.is_decoy.mean() == pytest.approx(0.5, abs=0.03)


def test_tables_that_have_competed_already_are_told_how_to_join():
    frame = psms()
    halves = (save(frame[frame.is_decoy == flag], f"{flag}.tsv") for flag in (False, True))
    assert "join them in one table" in refusal(next(halves), "--decoys", next(halves))


def test_a_decoy_half_without_proteins_is_not_said_to_hold_targets():
    targets = psms().drop(columns="is_decoy").assign(proteins="P1")
    found = summary(
        save(targets),
        "--decoys",
        save(targets.assign(proteins="", score=targets.score[::-1].to_numpy() - 2), "decoy.tsv"),
    )
    assert not any("count as targets" in warning for warning in found["warnings"])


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
