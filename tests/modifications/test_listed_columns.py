"""The column parser of lists, against the plain parsers that it stands for."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gcpsm.modifications.listed_columns import NAMED, as_lists, parse_lists
from gcpsm.modifications.notation import to_text
from gcpsm.modifications.syntax import parse_inline
from gcpsm.readers.formats import comet, fragger, mztab
from tests.support import read, refusal, save

PEPTIDES = st.text("CKMQS", min_size=1, max_size=5)
MASSES = st.sampled_from(["15.9949", "57.0215", "42.0106", "-17.0265", "-0.984", "229.1629", "99.0321", "0.0", "12.3"])
PLACES = st.integers(0, 4)
ODD = st.sampled_from(["", " ", "-", "null", '"', "(", ")", "1", "2_p_K"])
FRAGGER = st.builds("{}({})".format, st.builds("{}M".format, PLACES) | st.sampled_from(["N-term", " c-term"]), MASSES)
COMET = st.builds("{}_{}_{}{}".format, PLACES, st.sampled_from("SV"), MASSES, st.sampled_from(["", "", "_n", "_C"]))
ACCESSIONS = st.sampled_from(["UNIMOD:35", "UNIMOD:1", "UNIMOD:28", "UNIMOD:2", "MOD:00719", "CHEMMOD:+42.0106"])
MZTAB = st.builds("{}-{}".format, PLACES | st.just("1[MS,MS:1001876,p,0.2]|2[MS,MS:1001876,p,0.8]"), ACCESSIONS)
KINDS = st.sampled_from(["Oxidation[M]", "Oxidation[W]", "Acetyl[AnyN-term]", "15.995[M]", "Phospho (ST)", "Sulfo"])
NAMES = st.builds("{},{}".format, PLACES, KINDS) | KINDS | st.just("Sulfo, Oxidation (M)")


def rows_of(items, separator, peptides=PEPTIDES):
    """Rows share their items, so that one is met on several peptides."""

    def rows(shared):
        lists = st.lists(st.sampled_from(shared), max_size=3).map(separator.join)
        return st.lists(st.tuples(peptides, lists), min_size=1, max_size=12)

    return st.lists(st.one_of(items, items, items, ODD), min_size=1, max_size=4).flatmap(rows)


def columns(rows):
    return [pa.array(["skipped", *column])[1:] for column in zip(*rows, strict=True)]


@pytest.mark.parametrize(("notation", "items"), [(fragger.LISTS, FRAGGER), (NAMED, NAMES), (mztab.notation({}), MZTAB)])
@given(data=st.data())
@settings(max_examples=100, deadline=None)
def test_every_row_that_it_reads_is_as_the_plain_parser_reads_it(notation, items, data):
    rows = data.draw(rows_of(items, notation.separator, PEPTIDES | st.sampled_from(["", "é", "A*K"])))
    entries = parse_lists(notation, *columns(rows))
    for row, found, is_left in zip(rows, as_lists(entries).to_pylist(), entries.is_left, strict=True):
        assert is_left or found == to_text(notation.parse(*row))


SEQUENCES = st.builds(
    str.format, st.sampled_from(["{}", "{}", "M[15.9949]{}", "{}C[57.0215]", "[42.0106]-{}", "{}-[-0.984]"]), PEPTIDES
)


@given(rows_of(COMET, ",", SEQUENCES), st.booleans())
@settings(max_examples=200, deadline=None)
def test_comets_lists_and_its_static_kinds_are_as_the_plain_parser_finds_them(rows, marks_termini):
    inline = [(peptide, to_text(found)) for peptide, found in (parse_inline(sequence) for sequence, _ in rows)]
    quick, plain = comet._ListReader(marks_termini), comet._ListReader(marks_termini)
    found, is_left = quick.read_columns(*columns(rows), *columns(inline))
    try:
        wanted = [to_text(plain.read_row(*row)) for row in rows]
    except ValueError:
        assert is_left.any()
        return
    read_rows = zip(rows, found.to_pylist(), is_left, strict=True)
    assert [to_text(quick.read_row(*row)) if left else text for row, text, left in read_rows] == wanted
    assert (quick.static, quick.variable) == (plain.static, plain.variable)


def test_python_runs_for_each_site_and_not_for_each_list():
    calls = []
    counting = replace(fragger.LISTS, parse=lambda *case: calls.append(case) or fragger.parse_fragger(*case))
    letters = np.random.default_rng(0).choice(list("ADEFGHS"), (3000, 12))
    rows = [("".join(row), ", ".join(f"{at + 1}S(79.9663)" for at in np.flatnonzero(row == "S"))) for row in letters]
    assert not parse_lists(counting, *columns(rows)).is_left.any()
    assert len(calls) < 50


def test_rows_that_it_leaves_are_read_in_their_place_or_refused_by_their_line():
    header = "scan\tcharge\txcorr\tplain_peptide\tprotein\tmodifications\n"
    lists = ["2_V_15.9949", "2_V_15.9949;3_S_57.0215", "-"]
    text = header + "".join(f"{n}\t2\t1\tAMCK\tP\t{listed}\n" for n, listed in enumerate(lists))
    assert read(save(text)).modifications.tolist() == ["2,Oxidation[M]", "2,Oxidation[M];3,Carbamidomethyl[C]", ""]
    assert "line 5: cannot read" in refusal(save(text + "9\t2\t1\tAMCK\tP\t9_V_15.9949\n"))
