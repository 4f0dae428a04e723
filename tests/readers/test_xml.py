import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import gcpsm
from gcpsm.readers import files
from gcpsm.readers.xml import stream
from tests.support import EDITS, MZID, PEPXML, competed, hit, mutated, mzid, pepxml, query, read, refusal, save, summary

DECOY = query("decoy", hit(proteins=["DECOY_P"]))
FIXED_CYSTEINE = '<aminoacid_modification aminoacid="C" massdiff="57.0215" mass="160.0307" variable="N"/>'


@pytest.fixture(params=["fast", "pyteomics"])
def load(request):
    return lambda text, **options: competed(save(text, "any.name"), reader=request.param, **options)


def test_pepxml_and_mzidentml_of_one_search_agree():
    first, second = competed(PEPXML), competed(MZID)
    columns = ["peptidoform", "group", "is_decoy", "score", "q_value"]
    assert sorted(first[columns].values.tolist()) == sorted(second[columns].values.tolist())
    assert first[first.accepted].group.nunique() > 1


def test_decoys_by_their_proteins(load):
    proteins = {
        "both": ["DECOY_P1", "P2"],
        "mixed tags": ["rev_P1 some description", "XXX_P2"],
        "inside": ["generic|P1_REVERSED|"],
        "second field": ["sp|DECOY_P1|X"],
        "HIV Rev": ["sp|P04618|REV_HV1H2"],
        "entrapment": ["mimic|Random_1_2"],
    }
    frame = load(pepxml([query(name, hit(proteins=listed)) for name, listed in proteins.items()]))
    assert set(frame.index[frame.is_decoy]) == {"mixed tags", "inside", "second field"}


def test_lower_ranks_and_empty_queries_are_counted():
    text = pepxml([query("a", hit("BESTK", expect=0.1), hit("WORSEK", ["DECOY_P"], 2, rank=2)), query("b"), DECOY])
    assert read(save(text)).peptide[0] == "BESTK"
    assert summary("input.tsv")["dropped"] == {"not the best hit of its spectrum": 1, "spectrum without a hit": 1}


def test_a_tie_at_the_top_is_a_fair_lot_whatever_the_ranks_or_order(load):
    pair = [hit("TARGETK"), hit("TEGRATK", ["DECOY_P"], rank=2)]
    first, second = (load(pepxml([query(n, *hits) for n in range(400)])) for hits in (pair, pair[::-1]))
    assert first.is_decoy.equals(second.is_decoy)
    assert 160 < first.is_decoy.sum() < 240


def test_terminal_fixed_and_stacked_modifications(load):
    declared = (
        FIXED_CYSTEINE + '<aminoacid_modification aminoacid="C" massdiff="-17.0265" mass="143.0041" variable="Y"/>'
    )
    hits = {
        "alone": hit("ASK", nterm=43.018),
        "fixed": hit("ACK", masses={2: 160.03}),
        "unlisted": hit("ACK"),
        "stacked": hit("CAK", masses={1: 143.0041}),
        "unnamed": hit("ASK", masses={3: 251.551}),
    }
    frame = load(pepxml([*(query(*item) for item in hits.items()), DECOY], declared)).loc[list(hits)]
    assert frame.group.tolist() == [
        "Acetyl[N-term]",
        "unmodified",
        "unmodified",
        "Ammonia-loss[N-term]",
        "Unknown(+123.456)[K]",
    ]
    assert frame.peptidoform.tolist()[2:4] == ["AC[Carbamidomethyl]K", "[Ammonia-loss]-C[Carbamidomethyl]AK"]


def test_fixed_tmt_splits_no_group(load):
    declared = (
        '<aminoacid_modification aminoacid="K" massdiff="229.1629" mass="357.2579" variable="N"/>'
        '<terminal_modification terminus="n" massdiff="229.1629" mass="230.1708" variable="N" protein_terminus="N"/>'
    )
    frame = load(pepxml([query("a", hit("AMK", masses={2: 147.0354, 3: 357.2579}, nterm=230.1708)), DECOY], declared))
    assert frame.group.tolist() == ["Oxidation[M]", "unmodified"]
    assert frame.peptidoform["a"] == "[TMT6plex]-AM[Oxidation]K[TMT6plex]"


def test_each_run_has_its_own_declarations_and_its_own_scan_100(load):
    one = pepxml([query(100, hit("ACK", masses={2: 160.0307})), DECOY], FIXED_CYSTEINE)
    two = one.replace("run1", "run2").replace('variable="N"', 'variable="Y"')
    frame = load(one[: one.index("</msms_pipeline")] + two[two.index("<msms_run_summary") :]).loc["100"]
    assert dict(zip(frame.run, frame.group, strict=True)) == {"run1": "unmodified", "run2": "Carbamidomethyl[C]"}


@pytest.mark.parametrize("flag", [None, "false", "true"])
def test_mzidentml_decoys_with_any_flag(load, flag):
    frame = load(mzid([{"spectrum": "sample=1 cycle=7"}, {"spectrum": "b", "protein": "XXX_P", "flag": flag}]))
    assert frame.is_decoy.to_dict() == {"b": True, "sample=1 cycle=7": False}
    assert any("not marked as decoys" in text for text in summary("any.name")["warnings"]) == (flag != "true")


def test_mzidentml_ranks_from_zero_and_unnamed_modifications(load):
    form = '<Modification location="{}" monoisotopicMassDelta="{}"><cvParam accession="{}" name="{}"/></Modification>'
    unnamed = form.format(2, 15.99, "MS:1001460", "unknown modification")
    misnamed = form.format(0, 42.01057, "UNIMOD:37", "Trimethyl")
    hits = [
        {"spectrum": "a", "peptide": "AMK", "rank": 0, "score": 9, "modification": unnamed},
        {"spectrum": "a", "protein": "D", "flag": "true", "rank": 1, "score": 2},
        {"spectrum": "b", "protein": "D", "flag": "1", "modification": misnamed},
        {"spectrum": "c", "protein": "D", "flag": "true"},
        {"spectrum": "c"},
    ]
    frame = load(mzid(hits))
    assert frame[["run", "group", "is_decoy"]].values.tolist() == [
        ["run1", "Oxidation[M]", False],
        ["run1", "Acetyl[N-term]", True],
        ["run1", "unmodified", False],
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("<spectrum_query", f"<!-- {query('ghost', hit())} --><spectrum_query", 1),
        lambda text: (
            text.replace("<", "<p:").replace("<p:/", "</p:").replace("<p:?", "<?").replace("xmlns=", "xmlns:p=")
        ),
        lambda text: text.replace('"', "'"),
        lambda text: text.replace(" peptide=", "\n peptide="),
        lambda text: text.encode("utf-16"),
        lambda text: "\ufeff\n" + text,
    ],
)
def test_unusual_xml_is_read_the_same(change):
    text = pepxml([query("a", hit(expect=0.5), hit("WORSEK", rank=2)), DECOY])
    assert read(save(change(text))).equals(read(save(text)))


PAIR = [{"spectrum": "a"}, {"spectrum": "b", "peptide": "KEDITPEP", "protein": "D", "flag": "true", "score": 2}]


@pytest.mark.parametrize(
    "instead",
    ["", '<m:PeptideEvidenceRef xmlns:m="http://psidev.info/psi/pi/mzIdentML/1.1" peptideEvidence_ref="E1"/>'],
)
def test_a_decoy_stays_one_without_a_plain_reference(load, instead):
    frame = load(mzid(PAIR).replace('<PeptideEvidenceRef peptideEvidence_ref="E1"/>', instead))
    assert frame[["proteins", "is_decoy"]].values.tolist() == [["P1", False], ["D", True]]


def two_lists(location):
    """A target list and a decoy list for spectrum a, each with its own SpectraData."""
    before, after = (
        mzid(PAIR)
        .replace('spectrumID="b" spectraData_ref="S"', 'spectrumID="a" spectraData_ref="T"')
        .split('\n<SpectrumIdentificationResult id="R1"')
    )
    before = re.sub(
        "<SpectraData [^>]*>", "".join(f'<SpectraData id="{x}" location="{location}"/>' for x in "ST"), before
    )
    return (
        f'{before}</SpectrumIdentificationList><SpectrumIdentificationList id="M"><SpectrumIdentificationResult{after}'
    )


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
def test_two_searches_of_one_file_compete(reader):
    assert read(save(two_lists("run1.mzML")), reader=reader).is_decoy.tolist() == [True]
    assert read(save(two_lists("unknown")), reader=reader).is_decoy.tolist() == [False, True]


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mzid(PAIR).replace('"E1"', '"E0"'), "PeptideEvidence 'E0': two different records"),
        (mzid(PAIR).replace('"true"', '"yes"'), "isDecoy is 'yes'"),
        (mzid(PAIR).replace('Evidence_ref="E1"', 'Evidence_ref="E9"'), "spectrum 'b': it refers to 'E9'"),
        (mzid(PAIR).replace("isDecoy", "is:ecoy"), "truncated or damaged"),
        (two_lists("a.raw").replace("MS:1001171", "MS:1001330", 1), "stands for different scores"),
    ],
    ids=range(5),
)
def test_bad_mzidentml(text, message, reader):
    assert message in refusal(save(text), "--reader", reader)


def test_cross_links_and_hits_without_evidence_warn():
    protocol = '<SpectrumIdentificationProtocol><cvParam accession="MS:1002494"/></SpectrumIdentificationProtocol>'
    text = re.sub('<PeptideEvidence[^>]*"E0"[^>]*>', "", mzid(PAIR)).replace("<DataColl", protocol + "<DataColl")
    found = " ".join(summary(save(text))["warnings"])
    assert "cross-linking search" in found
    assert "1 hits have no PeptideEvidence" in found


PLAIN_MZID = mzid(
    [
        {"spectrum": "a&amp;b&#62;", "modification": '<Modification location="1" monoisotopicMassDelta="42.0106"/>'},
        {"spectrum": "a&amp;b&#62;", "score": 0.5, "rank": 2},
        {"spectrum": "é > 'c'", "protein": "D", "flag": "true", "score": " 1e-3"},
        {"spectrum": "d", "modification": '<SubstitutionModification location="2" replacementResidue="W"/>'},
    ]
)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace("<cvParam", '<!-- <cvParam name="any name" value="99"/> " --><cvParam'),
        lambda text: text.replace('rank="1"', "rank = '1'"),
        lambda text: text.replace("PEPTIDEK", "<![CDATA[PEPTIDEK]]>"),
        lambda text: text.replace("PEPTIDEK", "\n PEPTIDEK\n"),
        lambda text: text.replace("<PeptideSequence>", "<PeptideSequence >"),
        lambda text: text.replace("a&amp;", "&#x61;&amp;"),
        lambda text: text.replace('"D"/>', '"D"><Seq>AK\nAK</Seq></DBSequence>'),
        lambda text: text.replace("<cvParam", '<Inner><cvParam name="any name" value="9"/></Inner><cvParam'),
    ],
)
def test_unusual_mzidentml_is_read_the_same(change):
    frame = read(save(change(PLAIN_MZID)))
    assert frame.equals(read(save(PLAIN_MZID), reader="pyteomics"))
    assert frame[["spectrum", "peptide", "score"]].values.tolist() == [
        ["a&b>", "PEPTIDEK", 1],
        ["é > 'c'", "PEPTIDEK", 0.001],
        ["d", "PWPTIDEK", 1],
    ]


@settings(max_examples=300)
@given(st.lists(EDITS, min_size=1, max_size=2))
def test_both_readers_agree_on_damaged_mzidentml(edits):
    def attempt(reader):
        try:
            return read("input.tsv", reader=reader)[["spectrum", "peptide", "proteins", "is_decoy", "score"]].to_csv()
        except gcpsm.InputError:
            return None

    save(mutated(PLAIN_MZID, edits))
    fast, reference = attempt("fast"), attempt("pyteomics")
    # pyteomics also refuses bad values in fields that gcpsm has no use for.
    assert fast == reference or (reference is None and etree.parse("input.tsv") is not None)


@pytest.mark.parametrize("path", [PEPXML, MZID])
def test_small_blocks_and_threads_change_nothing(path, monkeypatch):
    expected = read(path, threads=1)
    monkeypatch.setattr(files, "BLOCK_BYTES", 50_021)
    monkeypatch.setattr(stream, "_elements", stream._elements if path == PEPXML else None)
    assert read(path, threads=2).equals(expected)


def test_a_fault_in_a_late_piece_is_reported(monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 50_021)
    before, _, after = gzip.decompress(PEPXML.read_bytes()).rpartition(b'name="expect" value="')
    assert "expect is missing or NaN" in refusal(save(before + b'name="expect" value="x' + after), "--threads", 2)


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-60], "line 6: the XML is truncated"),
        (lambda text: text.replace("</search_hit>", "</search>", 1), "line 5: the XML is truncated or damaged"),
        (lambda text: text.replace('value="1.0"', 'value="NaN"', 1), "spectrum_query 'a': the score expect is missing"),
        (
            lambda text: text.replace("<search_result>", "<search_result>" + "<x>" * 300 + "</x>" * 300),
            "deeper than the limit",
        ),
        (lambda text: text.replace("?>", '?><!DOCTYPE x [<!ENTITY a "b"><!ENTITY c "&a;&a;">]>'), "declares entities"),
        (lambda text: text.replace("?>", '?><!DOCTYPE x [<!ENTITY a SYSTEM "secret.txt">]>'), "declares entities"),
        (lambda text: text.replace("msms_pipeline_analysis", "mzML"), "root element is <mzML>"),
    ],
)
def test_bad_xml(change, message, reader):
    assert message in refusal(save(change(pepxml([query("a", hit()), DECOY]))), "--reader", reader)


def test_a_guessed_code_page_is_named():
    path = save(pepxml([query("肝脏", hit()), DECOY]).encode("gbk"))
    assert read(path).spectrum[0] == "肝脏"
    assert "was read as gb18030" in summary(path)["warnings"][0]


def test_an_outside_dtd_is_not_loaded(load):
    save('<!ATTLIST search_hit protein CDATA "DECOY_X"> not even a DTD', "outside.dtd")
    text = pepxml([query("a", hit()), DECOY]).replace("?>", '?><!DOCTYPE x SYSTEM "outside.dtd">')
    assert load(text).is_decoy.tolist() == [False, True]


@pytest.mark.parametrize("block", [7, 2**21])
def test_html_entities_are_read_wherever_they_stand(load, block, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", block)
    organization = '<AuditCollection><Organization id="o" name="Universit&eacute;"/></AuditCollection><SequenceColl'
    text = mzid([{"spectrum": "a", "protein": "&alpha;&LT;&amp;beta;"}, PAIR[1]]).replace("<SequenceColl", organization)
    assert load(text)[["proteins", "is_decoy"]].values.tolist() == [["α<&beta", False], ["D", True]]
    assert load(pepxml([query("&micro;", hit()), DECOY]).partition("\n")[2]).index.tolist() == ["decoy", "µ"]


def test_an_unknown_entity_stays_text_and_is_named(load):
    assert load(pepxml([query("a&nothing;", hit()), DECOY])).index[0] == "a&nothing;"
    assert "'&nothing;'" in summary("any.name")["warnings"][0]
