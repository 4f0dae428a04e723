"""What version 0.2.0 added to stored files: a converted table's features and localisations, and its settings."""

from tests.support import ROOT, summary

STORED = ROOT / "testdata" / "stored-0.2.0"


def test_a_converted_table_and_a_summary_still_give_every_list():
    found = summary(STORED / "converted.parquet", "--config", STORED / "run.summary.json")
    assert "xcorr" in found["rescoring"]["features"]
    assert [name for name, level in found["levels"].items() if level["accepted"]] == ["peptides", "proteins", "sites"]
    assert found["levels"]["sites"]["modifications"][0]["rate_from"] == "decoy residue"
