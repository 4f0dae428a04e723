import pyarrow as pa
import pytest

from gcpsm.modifications.notation import to_text
from gcpsm.modifications.proforma import peptidoforms
from gcpsm.modifications.syntax import parse_inline
from tests.support import psms, save, summary


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<[TMT6plex]@K,N-term>AMSK/2", "0,TMT6plex[N-term];4,TMT6plex[K]"),
        ("<[Oxidation]@M><[+79.966]@S,T>AMSK", "2,Oxidation[M];3,Phospho[S]"),
        ("<[Gln->pyro-Glu]@N-term:Q>AMSK", ""),
        ("<15N>AMSK", "<15N>"),
        ("{Glycan:Hex}AMSK", "Hex"),
        ("[Phospho]^2?[Acetyl]-AMSK", "Phospho;Phospho;0,Acetyl[N-term]"),
        ("[+79.966]?AMSK", "Phospho"),
        ("A(MS)[+79.966]K", "Phospho"),
        ("A(M[Oxidation]S)[Phospho]K", "Phospho;2,Oxidation[M]"),
        ("(?AM)SK", ""),
        ("AM[#g1(0.1)]S[Phospho#g1(0.9)]K", "3,Phospho[S]"),
        ("AM[Formula:O]S[Glycan:HexNAc1]K", "2,Oxidation[M];3,HexNAc[S]"),
        ("AMSK[Formula:[13C6]C-6]", "4,Label:13C(6)[K]"),
        ("AM[M:L-methionine sulfoxide]S[RESID:AA0037]K", "2,Oxidation[M];3,Phospho[S]"),
        ("AM[U:+15.995]S[O-phospho-L-serine]K", "2,Oxidation[M];3,Phospho[S]"),
        ("AM[INFO:seen|u:oxidation]SK", "2,Oxidation[M]"),
        ("AMSK[XLMOD:02001#XL1]", "4,Xlink:DSS[K]"),
        ("AM[Oxidation]SK/2[+2Na+,+H+]", "2,Oxidation[M]"),
        ("AMSK/-2", ""),
        ("am[oxidation]sk", "2,Oxidation[M]"),
        ("AMSKc[16.0187]", "5,Amidated[C-term]"),
    ],
)
def test_proforma(text, expected):
    peptide, found = parse_inline(text)
    assert (peptide, to_text(found)) == ("AMSK", expected)


@pytest.mark.parametrize("text", ["AMK+ASK", "AK[X:DSS#XL1]//AK[#XL1]", "<13C", "{HexAK", "AGKc", "nAGK", "AsK"])
def test_what_is_not_one_readable_peptide_is_refused(text):
    with pytest.raises(ValueError, match=r"several peptides|ProForma|bracket|unexpected"):
        parse_inline(text)


def test_an_isotope_label_is_written_back():
    assert peptidoforms(pa.array(["AK"]), pa.array(["<15N>;0,Acetyl[N-term]"])).to_pylist() == ["<15N>[Acetyl]-AK"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AC[119.0041]K", "2,Cysteinyl[C]"),
        ("AG[58.0055]K", "2,Gly->Asp[G]"),
        ("AC[160.0307]K", "2,Carbamidomethyl[C]"),
        ("AN[115.0269]K", "2,Deamidated[N]"),
        ("AK[136.1092]R", "2,Label:13C(6)15N(2)[K]"),
        ("AC+57.02146+239.1634K", "2,DBIA[C]"),
    ],
)
def test_masses_with_two_readings(text, expected):
    assert to_text(parse_inline(text)[1]) == expected


def test_a_name_that_is_not_understood_gets_a_warning():
    path = save(psms({"": (300, 200, 0), "2,Oxydation[M]": (300, 200, 0), "3,Unknown(+1.500)[S]": (300, 200, 0)}))
    (warning,) = summary(path)["warnings"]
    assert "knows: Oxydation[M]." in warning
