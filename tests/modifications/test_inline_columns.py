"""The column parser and the column tools, against the plain functions that they stand for."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gcpsm.modifications import inline_columns
from gcpsm.modifications.lists import by_kinds, variable_only
from gcpsm.modifications.notation import from_text, to_text, variable_part
from gcpsm.modifications.syntax import parse_inline
from tests.support import read, refusal, save

TAGS = [
    "[15.9949]", "[+79.966]", "[147]", "[42.0106]", "[229.1629]", "[-17.0265]", "[-0.984]", "[57.0215]", "[+12.345]",
    "[UNIMOD:35]", "[Acetyl]", "[Gln->pyro-Glu]", "[Phospho#g1]", "[#g1]", "[Formula:C2H2O]", "[odd name]", "[é]",
    "(ox)", "(ac)", "(gl)", "(Phospho (STY))", "(Acetyl (Protein N-term))", "+15.995", "+144.102", "-18.011",
    "n[43]", "c[17]",
]  # fmt: skip
SIGNS = [*"-?._pm*[]() \n/+<{}", "/2", "^2", "(?", "<13C>", "<[Oxidation]@M>", "{Hex}", "[]"]
RESIDUES = st.text("ACKMQSTY", min_size=1, max_size=3)
USUAL = st.lists(RESIDUES | st.sampled_from(TAGS), min_size=1, max_size=7).map("".join)
ANY = st.lists(RESIDUES | st.sampled_from(TAGS) | st.sampled_from(SIGNS), max_size=8).map("".join)
TEXTS = st.builds(str.format, st.sampled_from(["{}", "K.{}.A", "-.{}.-", "_{}_", "{}/2"]), USUAL | ANY)


@given(st.lists(TEXTS, min_size=1, max_size=12))
@example(["PEP[", "A[1]K]AA", "K.n[42.01]M[15.99]EPC[57.02][1.98]K.A", "_pSApTK_", "[229.16]-Q[-17.03]K", "AK-[-0.98]"])
@settings(max_examples=400)
def test_every_row_that_it_reads_is_as_the_plain_parser_reads_it(texts):
    found = inline_columns.parse_column(pa.array(["skipped", *texts])[1:])
    rows = zip(texts, found.peptides.to_pylist(), found.modifications.to_pylist(), found.is_left, strict=True)
    for text, peptide, modifications, is_left in rows:
        if not is_left:
            wanted_peptide, wanted = parse_inline(text)
            assert (peptide, modifications) == (wanted_peptide, to_text(wanted))


@pytest.mark.parametrize(
    "form",
    [
        "K.n[42.0106]{}M[15.9949]{}K.A",
        "[+229.1629]-{}S[+79.9663]{}K[+229.1629]",
        "_(Acetyl (Protein N-term)){}M(Oxidation (M)){}K_",
        "_{}pS{}M(ox)K_",
        "+144.102{}M+15.995{}K",
        "{}M[UNIMOD:35]{}K-[Amidated]/2",
    ],
)
def test_python_runs_for_each_site_and_not_for_each_peptide(form, monkeypatch):
    calls = []
    monkeypatch.setattr(inline_columns, "parse_inline", lambda text: calls.append(text) or parse_inline(text))
    letters = np.random.default_rng(0).choice(list("ADEFGH"), (3000, 10))
    texts = [form.format("".join(row[: 2 + n % 7]), "".join(row[8:])) for n, row in enumerate(letters)]
    assert not inline_columns.parse_column(pa.array(texts)).is_left.any()
    assert len(calls) < 50


def test_rows_that_it_leaves_are_read_in_their_place_or_refused_by_their_line():
    header = "SpecId\tLabel\tScanNr\tscore\tPeptide\tProteins\n"
    peptides = ["K.AM[15.9949]K.A", "<[Oxidation]@M>MAMK", "K.AAK.A", "K.AmK.A"]
    rows = [f"{n}\t{(-1) ** n}\t{n}\t1\t{peptide}\tP\n" for n, peptide in enumerate(peptides)]
    found = read(save(header + "".join(rows)))
    assert found.peptide.tolist() == ["AMK", "MAMK", "AAK", "AMK"]
    assert found.modifications.tolist() == ["2,Oxidation[M]", "1,Oxidation[M];3,Oxidation[M]", "", "2,Oxidation[M]"]
    assert "line 6: cannot read" in refusal(save(header + "".join(rows) + "9\t1\t9\t1\tK.AM*K.A\tP\n"))


ITEMS = ["Sulfo", "0,Acetyl[N-term]", "2,Oxidation[M]", "3,Carbamidomethyl[C]", "5,Oxidation[M]"]
LISTS = st.lists(st.sampled_from(ITEMS), unique=True).map(lambda items: to_text(from_text(";".join(items))))


@given(st.lists(st.tuples(LISTS, st.sampled_from(["", "Carbamidomethyl[C]", "Acetyl[N-term];Sulfo"])), min_size=1))
def test_the_tools_for_lists_agree_with_the_plain_ones(rows):
    texts, fixed = (pa.array(column) for column in zip(*rows, strict=True))
    assert variable_only(texts, fixed).to_pylist() == [to_text(variable_part(*row)) for row in rows]
    for (text, _), stand_in in zip(rows, by_kinds(texts).to_pylist(), strict=True):
        assert sorted(item.kind for item in from_text(text)) == sorted(item.kind for item in from_text(stand_in))
