import gzip

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gcpsm
from gcpsm import limits
from gcpsm.readers import files
from tests.support import (
    EDITS,
    EXAMPLE,
    competed,
    hit,
    mutated,
    mzid,
    pepxml,
    psms,
    query,
    read,
    refusal,
    save,
    summary,
)

FRAME = psms({"": (20, 20, 0), "2,Oxidation[M]": (10, 10, 1)})
CLEAN = FRAME.to_csv(sep="\t", index=False)
PFIND = EXAMPLE.read_text().splitlines()
SAMPLES = {
    "pin": "SpecId\tLabel\tScanNr\tExpMass\tlnExpect\tCharge2\tPeptide\tProteins\nDefaultDirection\t-\t-\t-\t-1\t0\n"
    "r_7_2_1\t1\t7\t900.1\t-5\t1\tK.AM[15.9949]K.A\tP1\tP2\nr_7_2_2\t-1\t7\t900.1\t1\t1\tK.AAK.A\tD\nr_8_2_1\t-1\t8\t800.1\t2\t1\t-.AAK.A\tD\n",
    "comet": "CometVersion 2024\tr\tdate\tdb\nscan\tcharge\te-value\txcorr\tplain_peptide\tprotein\tmodifications\n"
    "7\t2\t1e-3\t1\tAMK\tP1,P2\t2_V_15.9949\t\n8\t2\t5\t2\tAAK\tDECOY_P\t-\t\n",
    "crux": "file\tscan\tcharge\txcorr score\tsequence\tmodifications\tprotein id\ttarget/decoy\n"
    'r.ms2\t7\t2\t3\tAM[15.99]K\t"2_V_15.99"\t"P1(4),P2(9)"\ttarget\nr.ms2\t8\t2\t1\tAAK\t\tdecoy_P(1)\tdecoy\n',
    "sage": "peptide\tproteins\tfilename\tscannr\tlabel\tcharge\tsage_discriminant_score\n"
    "AM[+15.9949]K\tP1;P2\tr.mzML\t7\t1\t2\t3\nAAK\trev_P\tr.mzML\t8\t-1\t2\t1\n",
    "msfragger": "scannum\tcharge\tpeptide\tproteins\tmassdiff\tmodification_info\texpectscore\n"
    "7\t2\tAMK\tP1 one;P2 two\t0\t2M(15.9949)\t0.1\n8\t2\tAAK\trev_P a; b\t0\t\t3\n",
    "fragpipe": "Spectrum\tPeptide\tCharge\tExpectation\tAssigned Modifications\tProtein\tMapped Proteins\n"
    "r.7.7.2\tAMK\t2\t0.1\t2M(15.9949)\tP1\tP2\nr.8.8.2\tAAK\t2\t3\t\trev_P\n",
    "maxquant": "Raw file\tScan number\tModified sequence\tProteins\tCharge\tPEP\tScore\tReverse\n"
    "r\t7\t_AM(Oxidation (M))K_\tP1;P2\t2\t1\t90\t\nr\t8\t_AAK_\t\t2\t0\t9\t+\n",
    "msgf": "#SpecFile\tSpecID\tCharge\tPeptide\tProtein\tSpecEValue\n"
    "r.mgf\tindex=7\t2\tK.AM+15.995K.A\tP1(pre=K,post=A);P2(pre=K,post=A)\t1e-9\nr.mgf\tindex=8\t2\tK.AAK.A\tXXX_P\t1e-3\n",
    "psm_utils": "peptidoform\tspectrum_id\trun\tis_decoy\tscore\tprotein_list\n"
    "AM[Oxidation]K/2\t7\tr\tFalse\t3\t['P1 one', 'P2']\nAAK/2\t8\tr\tTrue\t1\t['D']\n",
    "mztab": "MTD\tmzTab-version\t1.0.0\nMTD\tpsm_search_engine_score[1]\t[MS, MS:1001171, Mascot:score, ]\n"
    "PSH\tsequence\taccession\tsearch_engine_score[1]\tmodifications\tcharge\tspectra_ref\n"
    "PSM\tAMK\tP1;P2\t50\t2-UNIMOD:35\t2\tms_run[1]:scan=7\nCOM\ta "
    "remark\nPSM\tAAK\tDECOY_P\t5\tnull\t2\tms_run[1]:scan=8\n",
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_engine_needs_no_flags(name):
    best, worst = gcpsm.filter(save(SAMPLES[name], "any.name"), min_group_size=0).psms.itertuples()
    assert (best.peptidoform, best.group, best.proteins, best.charge, best.is_decoy) == (
        "AM[Oxidation]K",
        "Oxidation[M]",
        "P1;P2",
        2,
        False,
    )
    assert (worst.peptide, worst.group, worst.is_decoy) == ("AAK", "unmodified", True)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name not in ("crux", "mztab", "pin")])
def test_spaces_around_cells_move_no_modification(name):
    assert read(save(SAMPLES[name].replace("\t", " \t "))).equals(read(save(SAMPLES[name])))


def test_a_pin_spectrum_is_a_scan_and_a_mass_and_a_trailing_digit_is_no_residue():
    rows = [("a", 1, 7, 900.1, "K.AAK2.A"), ("b", -1, 7, 900.1, "K.ADK2.A"), ("c", -1, 7, 1350.2, "K.AEK3.A")]
    lines = [f"{name}\t{label}\t{scan}\t{mass}\t{label}\t{text}\tP\n" for name, label, scan, mass, text in rows]
    frame = read(save("SpecId\tLabel\tScanNr\tExpMass\txcorr\tPeptide\tProteins\n" + "".join(lines)))
    assert sorted(frame.peptide) == ["AAK", "AEK"]


def test_a_file_column_tells_runs_apart():
    both = pd.concat([FRAME.assign(file="one.raw"), FRAME.assign(file="two.raw")]).drop(columns="run")
    assert read(save(both)).run.value_counts().to_dict() == {"one": len(FRAME), "two": len(FRAME)}


@pytest.mark.parametrize("separator", [";", ",", ", ", "/"])
def test_a_target_protein_behind_any_separator_makes_a_target(separator):
    frame = FRAME.drop(columns="is_decoy").assign(proteins=[f"DECOY_A{separator}B", f"DECOY_A{separator}DECOY_B"] * 30)
    assert read(save(frame)).is_decoy.sum() == 30


@pytest.mark.parametrize("text", ["2_V_15.9949", "2M(15.9949)", "2-UNIMOD:35", "2,Oxidation", "2:15.9949"])
def test_a_plain_table_takes_each_engines_modification_text(text):
    assert set(read(save(FRAME.assign(modifications=text))).modifications) == {"2,Oxidation[M]"}


def test_a_hit_listed_for_a_target_and_a_decoy_protein_is_a_target():
    rows = "".join(f"r.mgf\tindex={n}\t2\tK.AK.A\t{protein}\t1\n" for n in range(20, 50) for protein in ("XXX_P", "P"))
    assert read(save(SAMPLES["msgf"] + rows)).is_decoy.sum() == 1


def labelled(name, target, decoy):
    return FRAME.assign(is_decoy=FRAME.is_decoy.map({False: target, True: decoy})).rename(columns={"is_decoy": name})


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "CSV": FRAME.to_csv(index=False),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "semicolons and decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "upper case": FRAME.rename(columns=str.upper),
    "title": "My search, 3 May\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n\t\t\t\t\t\t\t\n", 3),
    "padding": CLEAN.replace("\n", "\t\t\n"),
    "spaces around cells": CLEAN.replace("\t", " \t\xa0"),
    "typeset minus": CLEAN.replace("-", "−"),
    "charges with exponents": FRAME.assign(charge=FRAME.charge.map("{:.2E}".format)),
    "TRUE": labelled("is_decoy", "FALSE", "TRUE"),
    "ones": labelled("is_decoy", 0, 1),
    "words": labelled("is_decoy", "Target", "decoy"),
    "Percolator's labels": labelled("label", 1, -1),
    "is_target": labelled("is_target", True, False),
    "only proteins": FRAME.drop(columns="is_decoy"),
    "Parquet": FRAME.to_parquet(),
}


@pytest.mark.parametrize("name", SAVED)
def test_tables_as_people_save_them(name):
    assert read(save(SAVED[name])).equals(read(save(CLEAN)))


@pytest.mark.parametrize(("run", "encoding"), [("肝脏样品", "gbk"), ("Müller été", "cp1252"), ("肝脏", "utf-8")])
def test_code_pages_even_far_into_the_file(run, encoding):
    frame = psms({"": (15_000, 15_000, 0)})
    frame.loc[len(frame) - 1, "run"] = run
    assert read(save(frame.to_csv(sep="\t", index=False).encode(encoding))).run.iloc[-1] == run


def test_cells_with_line_ends_and_quotes_across_blocks(monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 301)
    frame = FRAME.assign(remark=['two\nlines, "quoted"', "plain", "a\ttab"] * 20)
    assert read(save(frame)).remark.tolist() == frame.remark.tolist()


def with_cell(column, value, row=4):
    frame = FRAME.astype(object)
    frame.loc[row, column] = value
    return frame


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (CLEAN.splitlines()[0] + "\n", "a header but no PSMs"),
        (CLEAN[:-15], "line 61: the row has"),
        (gzip.compress(CLEAN.encode())[:-30], "gzip data is truncated"),
        (FRAME.to_parquet()[:-30], "Parquet file is truncated"),
        (CLEAN + "\0" * 9, "line 62: the line holds zero bytes"),
        (with_cell("score", ""), "line 6: the score score is missing or NaN"),
        (with_cell("score", "NaN"), "line 6: the score score is missing or NaN"),
        (with_cell("score", "high"), "line 6: score is 'high', which is not a number"),
        (with_cell("score", "1,234"), "line 6: in score, the comma"),
        (with_cell("is_decoy", "maybe"), "line 6: is_decoy is 'maybe'"),
        (with_cell("is_decoy", ""), "line 6: is_decoy is ''"),
        (with_cell("spectrum", ""), "line 6: spectrum is empty"),
        (with_cell("charge", "two"), "line 6: the charge 'two'"),
        (labelled("is_decoy", 1, -1), "could mean target or decoy"),
        (labelled("label", 1, 0), "could mean target or decoy"),
        (CLEAN.replace("scan=4\t", "scan=4\t5\t"), "line 6: the row has more fields"),
        (CLEAN.replace("charge", "score"), "2 columns named 'score'"),
        (FRAME.drop(columns="score"), "no score that gcpsm knows"),
        (FRAME[~FRAME.is_decoy], "no decoys"),
        ("some\twords\n", "not a search result"),
        (b"PK\x03\x04", "Excel workbook"),
        ("ID\tAC\tScore\tQ-Value\tCoverage\n\tID\tSequence\tFinal_Score\n1\tP1\t9\t0\t5\n", "Use pFind.spectra"),
        (SAMPLES["pin"].replace("[15.9949]", "*"), "line 3: cannot read the modifications"),
        ("\n".join(PFIND[:9])[:-12], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_bad_tables(content, message):
    found = refusal(save(content))
    assert "input.tsv" in found
    assert message in found


def test_the_line_limit():
    assert "line 62: the line is longer than the limit" in refusal(save(CLEAN + "x" * (2 * limits.LINE_BYTES)))


def test_pfind_wide_rows_markers_and_spelling():
    def marked(line, q_value):
        return "\t".join([*line.split("\t")[:4], q_value, *line.split("\t")[5:]])

    wide = [line + "\t0\t0\t0\t262143\t0\t0\t0\t32" * (number % 3 == 0) for number, line in enumerate(PFIND[1:])]
    extra = [
        marked(PFIND[1], "512").replace("example.", "x."),
        "x.1.1.2.1.dta\t1\t900\t2\t1024",
        "x.2.2.2.0.dta\t2\t9\t2\t1024" + "\t" * 14,
    ]
    path = save("\r\n".join([PFIND[0].replace("Target/", "Targe/"), *wide, *extra, ""]))
    pd.testing.assert_frame_equal(competed(path).drop(columns="Others"), competed(EXAMPLE).drop(columns="Others"))
    assert summary(path)["dropped"] == {"pFind Q-value 512 (unreliable)": 1, "pFind Q-value 1024 (no match)": 2}


def test_filtered_pfind_is_refused_with_the_remedy():
    assert "not pFind-Filtered.spectra" in refusal(save("\n".join([*PFIND[:200], ""])))


MUTABLE = [
    *SAMPLES.values(),
    "\n".join([*PFIND[:3], *PFIND[-6:], ""]),
    FRAME.tail(8).to_csv(index=False),
    pepxml([query("a", hit("AMK", masses={2: 147.03}, nterm=43.02), hit(rank=2)), query("b", hit(proteins=["rev_P"]))]),
    mzid(
        [
            {"spectrum": "a", "modification": '<Modification location="1" monoisotopicMassDelta="16"/>'},
            {"spectrum": "b", "flag": "true"},
        ]
    ),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", range(len(MUTABLE)))
@settings(max_examples=60)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_mutated_file_gives_a_result_or_a_clean_error(sample, edits):
    try:
        result = gcpsm.filter(save(mutated(MUTABLE[sample], edits)))
    except gcpsm.InputError as error:
        assert "input.tsv" in str(error)
    else:
        assert len(result.psms) + sum(result.summary["dropped"].values()) == result.summary["inputs"][0]["rows"]


def test_a_charge_with_a_decimal_comma():
    text = "spectrum;score;is_decoy;charge\na;1,5;false;2,0\nb;2,5;true;{}\n"
    assert sorted(read(save(text.format("3,00"))).charge) == [2, 3]
    assert "not a whole number" in refusal(save(text.format("2,3")))
