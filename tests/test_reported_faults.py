"""Files modelled on users' reports, where no test of a single module reads them."""

from pathlib import Path

import pytest

from tests.support import run, summary, table


@pytest.fixture
def faults(shared):
    return shared / "faults"


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
@pytest.mark.parametrize(
    ("name", "targets"),
    [("fragpipe-quote.psm.tsv", 4), ("mzid-html-entity-org.mzid", 1), ("mzid-html-entity-protein.mzid", 1)],
)
def test_stray_quotes_and_entities_lose_no_row(faults, name, targets, reader):
    found = summary(faults / name, "--reader", reader)
    assert (found["targets"], found["decoys"]) == (targets, 1)


def test_an_unrolled_table_is_written_back_whole(faults):
    summary(faults / "msgf-unrolled.tsv", "--method", "pooled", "--fdr", 0.5, "--format", "native")
    assert len(table("out.native.tsv")) == 18


def mztab_rows(path):
    header, *rows = (line.split("\t") for line in Path(path).read_text("utf-8").splitlines() if line.startswith("PS"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_an_infinite_score_in_mztab(faults):
    summary(faults / "mztab-infinite-score.tsv", "--method", "pooled", "--fdr", 0.9, "--format", "mztab")
    rows = mztab_rows("out.mztab")
    assert rows[0]["search_engine_score[1]"] == "INF"
    assert all(row["spectra_ref"].partition(":")[2].startswith(("scan=", "index=")) for row in rows)


def test_a_pin_s_exports_have_its_own_mz_and_its_static_modification(faults):
    both = "--format", "mzid", "--format", "mztab"
    summary(faults / "comet-static-cys.pin", "--method", "pooled", "--fdr", 0.9, *both)
    row = next(row for row in mztab_rows("out.mztab") if row["sequence"] == "AGSEFCK")
    assert (float(row["exp_mass_to_charge"]), row["modifications"]) == (pytest.approx(399.676, abs=1e-3), "6-UNIMOD:4")
    assert 'experimentalMassToCharge="399.676' in Path("out.mzid").read_text("utf-8")


@pytest.mark.parametrize(("name", "sample"), [("sheet-cp932.csv", "対照サンプル"), ("sheet-backslash.csv", "A")])
def test_sample_sheets_from_windows(faults, name, sample):
    run("batch", faults / name, "-o", "qc")
    assert table("qc.samples.tsv")[["sample", "accepted"]].to_numpy().tolist() == [[sample, 103]]


def test_settings_in_utf_16(faults):
    settings = summary(faults / "s.spectra", "--config", faults / "config-utf16.toml")["settings"]
    assert (settings["fdr"], settings["method"]) == (0.1, "budget")


def test_a_truth_file_without_peptides_is_refused(faults):
    refused = run("compare", faults / "s.spectra", "--truth", faults / "truth-empty-peptide.tsv", status=1)
    assert "holds no peptide" in refused.stderr
