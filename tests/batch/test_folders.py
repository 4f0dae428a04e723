"""Folders as engines leave them."""

import gzip

import pytest

from tests.support import EXAMPLE, psms, run, save, summary, table


def batch(*arguments, status=0):
    result = run("batch", *arguments, "--threads", 1, "--no-report", "-o", "qc", status=status)
    return table("qc.samples.tsv").set_index("sample"), result.stderr


def percolator(seed=0):
    """Its target and its decoy PSM table."""
    frame = psms({"": (1500, 800, 0)}, seed)
    listed = frame.assign(
        PSMId=[f"run_{row}_2_1" for row in frame.index],
        peptide="K." + frame.peptide + ".A",
        proteinIds=frame.proteins,
        posterior_error_prob=0.5,
        **{"q-value": 0.5},
    )[["PSMId", "score", "q-value", "posterior_error_prob", "peptide", "proteinIds"]]
    return listed[~frame.is_decoy], listed[frame.is_decoy]


def test_pfinds_filtered_list_is_skipped_only_beside_the_full_one():
    for name in ("a/pFind.spectra", "a/pFind-Filtered.spectra", "b/pFind-Filtered.spectra"):
        save(EXAMPLE.read_bytes(), f"plate/{name}")
    assert batch("plate")[0].index.tolist() == ["pFind", "pFind-Filtered"]


@pytest.mark.parametrize(
    ("target", "decoy", "name"),
    [
        ("percolator.target.psms.txt", "percolator.decoy.psms.txt", "percolator.psms"),
        ("r1_percolator_target_psms.tsv", "r1_percolator_decoy_psms.tsv", "r1_percolator_psms"),
        ("r1.percolator.psms.tsv", "r1.percolator.decoy.psms.tsv", "r1.percolator.psms"),
        ("tide-search.target.txt", "tide-search.decoy.txt.gz", "tide-search"),
    ],
)
def test_target_and_decoy_files_are_one_sample(target, decoy, name):
    targets, decoys = percolator()
    paths = save(targets, f"plate/{target}"), save(decoys, f"plate/{decoy}")
    if decoy.endswith(".gz"):
        paths[1].write_bytes(gzip.compress(paths[1].read_bytes()))
    for other in ("percolator.log.txt", "percolator.params.txt", "percolator.target.peptides.txt"):
        save("Something else.\n", f"plate/{other}")
    expected = summary(paths[0], "--decoys", paths[1], prefix="plate/r.target")["accepted"]
    samples, messages = batch("plate")
    assert samples.accepted.to_dict() == {name: expected}
    assert "left out" not in messages


def test_halves_pair_within_their_folder_and_the_trained_score_is_named_once():
    for seed, folder in enumerate("ab"):
        for half, frame in zip(("target", "decoy"), percolator(seed), strict=True):
            save(frame, f"plate/{folder}/percolator.{half}.psms.txt")
    result = run("batch", "plate", "--threads", 1, "-o", "qc")
    assert result.output.count("a model that saw these labels") == 1
    assert table("qc.samples.tsv").decoys.tolist() == [len(percolator(seed)[1]) for seed in range(2)]


def test_a_missing_half_points_to_the_sample_sheet():
    samples, messages = batch(save(percolator()[0], "a.pout"), save(percolator()[1], "b.pout"), status=1)
    assert samples.note.str.contains("sample sheet").all()
    assert "--decoys" not in messages
