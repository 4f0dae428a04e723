import gzip
import os

import pyarrow as pa
import pytest

from gcpsm import InputError, limits
from gcpsm.readers import files
from gcpsm.support import columns
from gcpsm.support.capacity import within_capacity
from tests.support import hit, mzid, pepxml, psms, query, read, refusal, run, save, summary, table

TABLE = psms({"": (20, 40, 0)}).to_csv(sep="\t", index=False)
PEPXML = pepxml([query("a", hit()), query("b", hit(proteins=["DECOY_P"]))])
MZID = mzid([{"spectrum": "a"}, {"spectrum": "b", "protein": "D", "flag": "true"}])
BLANK_AT = {
    "table": TABLE + "@",
    "mzTab": "MTD\tmzTab-version\t1.0.0\n@",
    "pepXML": PEPXML.replace("<spectrum_query", "@<spectrum_query", 1),
    "mzIdentML": MZID + "@",
}
RECORD_AT = [
    PEPXML.replace('spectrum="a"', 'spectrum="@"'),
    PEPXML.replace('spectrum="b"', 'spectrum="@"'),
    PEPXML.replace("run1", "@"),
    PEPXML.replace("<spectrum_query", "<!--@--><spectrum_query"),
    MZID.replace("PEPTIDEK", "@"),
    MZID.replace('spectrumID="b"', 'spectrumID="@"'),
]


@pytest.mark.parametrize("name", BLANK_AT)
@pytest.mark.parametrize(
    ("blank", "message"),
    [("\n", "blank lines than the limit of 2,000,000"), (" ", "blank text than the limit of 1 MB")],
)
def test_blank_input(name, blank, message, monkeypatch):
    if blank == " ":
        monkeypatch.setattr(limits, "BLANK_BYTES", 2**20)
    assert message in refusal(save(gzip.compress(BLANK_AT[name].replace("@", blank * 2**22).encode(), 1)))


def test_a_blank_start():
    assert "starts with more blank text than the limit" in refusal(save("\n" * 2**20 + TABLE))


def test_blank_lines_between_rows_add_up(monkeypatch):
    text = TABLE.replace("\n", "\n" * 501)
    assert summary(save(text))["dropped"] == {"empty row": 61 * 500}
    assert "line 2506: the row has more" in refusal(save(text.replace("scan=4\t", "scan=4\t5\t"), "bad.tsv"))
    monkeypatch.setattr(limits, "BLANK_LINES", 20_000)
    assert "limit of 20,000" in refusal("input.tsv")


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
@pytest.mark.parametrize("text", RECORD_AT, ids=range(len(RECORD_AT)))
def test_a_long_xml_record(text, reader, monkeypatch):
    monkeypatch.setattr(limits, "XML_RECORD_BYTES", 2**20)
    assert "longer than the limit of 1 MB" in refusal(save(text.replace("@", "A" * 5 * 2**20)), "--reader", reader)


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
def test_the_record_limit_is_none_on_the_file(reader, monkeypatch):
    monkeypatch.setattr(limits, "XML_RECORD_BYTES", 2000)
    monkeypatch.setattr(files, "BLOCK_BYTES", 500)
    assert len(read(save(pepxml([query(n, hit(proteins=["DECOY_P"])) for n in range(50)])), reader=reader)) == 50


def test_a_long_xml_value():
    assert "longer than the limit of 10 MB" in refusal(save(RECORD_AT[0].replace("@", "A" * 11_000_000)))


def test_standard_input_and_pipes():
    assert "not from standard input" in refusal("-")
    if hasattr(os, "mkfifo"):
        os.mkfifo("pipe")
        assert "this is a pipe" in refusal("pipe")


def test_too_much_text_for_one_array(monkeypatch):
    monkeypatch.setattr(limits, "COLUMN_BYTES", 10)
    assert len(columns.whole(pa.chunked_array([["12345"]] * 2))) == 2
    with pytest.raises(InputError, match=r"a\.tsv has more text in one column"), within_capacity("a.tsv"):
        columns.whole(pa.chunked_array([["12345"]] * 3))
    with pytest.raises(InputError, match="than the limit"), within_capacity():
        columns.as_text(columns.constant("12345", 3))


@pytest.mark.parametrize(
    "error",
    [
        pa.ArrowInvalid("offset overflow while concatenating arrays"),
        pa.ArrowInvalid("Failed casting from large_string to string: input array too large"),
        pa.ArrowCapacityError("array cannot contain more than 2147483646 bytes"),
    ],
)
def test_an_overflow_of_arrow_names_the_limit(error, monkeypatch):
    def overflow(*_, **__):
        raise error

    monkeypatch.setattr("gcpsm.pipeline.run", overflow)
    assert "limit of 2 GB" in refusal(save(TABLE))
    run("batch", "input.tsv", "-o", "qc", "--no-report", status=1)
    assert table("qc.samples.tsv").note[0].startswith("input.tsv has more text in one column")


def test_the_api_names_the_column_limit(monkeypatch):
    monkeypatch.setattr(limits, "COLUMN_BYTES", 10)
    with pytest.raises(InputError, match="more text in one column"):
        read(save(TABLE))
