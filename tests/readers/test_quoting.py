import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gcpsm.readers import files
from tests.support import psms, read, refusal, save

FRAME = psms({"": (4, 8, 0)})
STRAY = st.sampled_from(["kinase", '"odd start', 'subunit B"', '5" end', '"', '"a" b', '""', '"a""'])


def test_fragpipe_descriptions_with_stray_marks():
    header = (
        "Spectrum\tSpectrum File\tPeptide\tModified Peptide\tCharge\tDelta Mass\tExpectation\tHyperscore\tProbability"
        "\tAssigned Modifications\tIs Decoy\tProtein\tProtein Description\tMapped Proteins\n"
    )
    rows = [
        f"r.{n}.{n}.2\tr.pep.xml\tAGSK\t\t2\t0\t1e-05\t30\t0.9\t\t{n == 3}\t{'rev_P' if n == 3 else 'P'}\t{text}\t\n"
        for n, text in enumerate(['"odd start', "kinase", 'subunit B"', "kinase", '5" end'])
    ]
    assert read(save(header + "".join(rows))).is_decoy.tolist() == [False, False, False, True, False]


@settings(max_examples=80)
@given(st.lists(st.tuples(STRAY, STRAY), min_size=4, max_size=4), st.sampled_from("\t,"))
def test_stray_marks_swallow_no_row(notes, delimiter):
    rows = [["spectrum", "note", "is_decoy", "score", "remark"]]
    rows += [[f"s{n}", first, str(n % 2 == 1), str(n), last] for n, (first, last) in enumerate(notes)]
    # A cell wholly in quotes shows a writer that quotes, and then an odd mark in its row is refused.
    for row in rows:
        if row[1] in ('""', '"a""') or row[4] in ('""', '"a""'):
            row[1], row[4] = '""', "kinase"
    frame = read(save("".join(delimiter.join(row) + "\n" for row in rows)))
    assert frame[["score", "is_decoy"]].values.tolist() == [[n, n % 2 == 1] for n in range(4)]


def test_stray_marks_in_rows_of_any_width():
    proteins = ['P1\t"P2', "P3", 'P4"\tP5', "decoy_P"]
    rows = [f"s{n}\t{-1 if n == 3 else 1}\t{n}\t{n}\tK.AAK.A\t{listed}\n" for n, listed in enumerate(proteins)]
    assert len(read(save("SpecId\tLabel\tScanNr\txcorr\tPeptide\tProteins\n" + "".join(rows)))) == 4


@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("quoting", [0, 1, 2])
@pytest.mark.parametrize("block", [211, 2**21])
def test_what_pandas_quoted_reads_back(delimiter, quoting, block, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", block)
    remarks = ['"odd start', "two\n\nlines", 'a\tb, c; 5"', "plain"] * 3
    text = FRAME.assign(remark=remarks).to_csv(sep=delimiter, quoting=quoting, index=False)
    assert read(save(text)).remark.tolist() == remarks


def test_a_quoted_file_that_was_cut_short_is_refused():
    assert "line 13: a quotation mark" in refusal(save(FRAME.to_csv(index=False, quoting=1)[:-2]))
