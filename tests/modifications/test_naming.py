import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import mass, proforma

from gcpsm.modifications import naming, syntax
from gcpsm.modifications.fixed import infer_fixed
from gcpsm.modifications.notation import from_text, to_text
from gcpsm.modifications.proforma import peptidoforms
from gcpsm.readers.formats.comet import parse_comet
from gcpsm.readers.formats.fragger import parse_fragger
from gcpsm.readers.formats.mztab import parse_mztab


def inline(text):
    return to_text(syntax.parse_inline(text)[1])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("K.AS[79.97]K.E", "2,Phospho[S]"),
        ("AS[79.96]K", "2,Phospho[S]"),
        ("AY[79.9568]K", "2,Sulfo[Y]"),
        ("AK[42.01]R", "2,Acetyl[K]"),
        ("AK[42.05]R", "2,Trimethyl[K]"),
        ("AK[304.2054]R", "2,iTRAQ8plex[K]"),
        ("AK[304.2071]R", "2,TMTpro[K]"),
        ("AK[123.456]R", "2,Unknown(+123.456)[K]"),
        ("M[+58.0055]K", "0,Acetyl[N-term];1,Oxidation[M]"),
        ("C[+39.9949]K", "0,Ammonia-loss[N-term];1,Carbamidomethyl[C]"),
        ("Q[-17.0265]K", "0,Gln->pyro-Glu[N-term]"),
        ("E[-18.0106]K", "0,Glu->pyro-Glu[N-term]"),
        ("AK-[-0.984]/2", "3,Amidated[C-term]"),
        ("AC[0.00]K", ""),
        ("n[43]AM[147]K", "0,Acetyl[N-term];2,Oxidation[M]"),
        ("n[42]AK", "0,Acetyl[N-term]"),
        ("n[43.0058]AK", "0,Carbamyl[N-term]"),
        ("n[229]AK", "0,TMT6plex[N-term]"),
        ("n[230]AK", "0,TMT6plex[N-term]"),
        ("AM[147.0354]K", "2,Oxidation[M]"),
        ("AK[100.0000]R", "2,Unknown(+100.000)[K]"),
        ("AK[58.0055]R", "2,Carboxymethyl[K]"),
        ("AK[43.9898]R", "2,Carboxy[K]"),
        ("AY[31.9898]R", "2,Dioxidation[Y]"),
        ("AK+343.206R", "2,GG[K];2,TMT6plex[K]"),
        ("AC+57.021+68.026K", "2,Nethylmaleimide[C]"),
        ("AS[UNIMOD:730]K", "2,iTRAQ8plex[S]"),
        ("<[Carbamidomethyl]@C>ACK", "2,Carbamidomethyl[C]"),
        ("AM[Obs:+15.995|INFO:seen]K", "2,Oxidation[M]"),
        ("_(gl)QADK_", "0,Gln->pyro-Glu[N-term]"),
        ("_AS(de)N(de)M(de)K_", "2,Dehydrated[S];3,Deamidated[N];4,Dethiomethyl[M]"),
        ("_AAK(DimethLys6)_", "3,Dimethyl:2H(6)[K]"),
        ("E(Pyro-glu)AK", "0,Glu->pyro-Glu[N-term]"),
        ("_AApSK_", "3,Phospho[S]"),
    ],
)
def test_names_by_mass_and_site(text, expected):
    assert inline(text) == expected


def test_every_syntax_gives_one_name():
    found = {
        *map(
            inline,
            ["-.n[42.0106]SAM[15.9949]K.A", "[+42.010565]-SAM[+15.99]K", "+42.011SAM+15.995K", "S[42.0106]AM[15.995]K"],
        ),
        *map(
            inline, ["_(ac)SAM(ox)K_", "_(Acetyl (Protein N-term))SAM(Oxidation (M))K_", "[Acetyl]-SAM[UNIMOD:35]K/2"]
        ),
        to_text(syntax.parse_named("0,Acetyl[ProteinN-term];3,Oxidation[M];")),
        to_text(item for item, _ in parse_comet("SAMK", "1_V_42.010565_N,3_V_15.9949")),
        to_text(parse_fragger("SAMK", "N-term(42.0106), 3M(15.9949)")),
        to_text(parse_mztab("SAMK", "0-UNIMOD:1,3-MOD:00719,3-[MS, MS:1001524, fragment neutral loss, 63.99]", {})),
    }
    assert found == {"0,Acetyl[N-term];3,Oxidation[M]"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3,Cation_Ca[II][D];", "3,Cation:Ca[II][D]"),
        ("3,Methyl[D](Asp->Glu[D]);", "3,Methyl[D]"),
        ("5,iTRAQ4plex[K](mTRAQ_13C(3)15N(1)[K]);", "5,iTRAQ4plex[K]"),
        ("0,Gln->pyro-Glu[AnyN-termQ];", "0,Gln->pyro-Glu[N-term]"),
        ("9,Didehydro[AnyC-termK];", "9,Didehydro[C-term]"),
        ("2,PFIND_DELTA_334[C];", "2,PFIND_DELTA_334[C]"),
        ("Deamidation (N)", "Deamidated[N]"),
        ("Ubiquitination (K)", "GG[K]"),
        ("Monomethylation (R)", "Methyl[R]"),
        ("Pyro-glu (N-term E)", "0,Glu->pyro-Glu[N-term]"),
        ("Pyro-glu (N-term Q)", "0,Gln->pyro-Glu[N-term]"),
        ("Pyro-glu (E)", "0,Glu->pyro-Glu[N-term]"),
    ],
)
def test_pfind_names(text, expected):
    assert to_text(syntax.parse_named(text)) == expected


def test_mztab_takes_the_likeliest_site():
    text = "1[MS,MS:1001876,modification probability,0.2]|2[MS,MS:1001876,modification probability,0.8]-UNIMOD:21"
    assert to_text(parse_mztab("STK", text, {})) == "2,Phospho[T]"


def test_residue_masses_equal_pyteomics():
    assert (
        pytest.approx({letter: mass.std_aa_mass[letter] for letter in naming.RESIDUE_MASS}, abs=1e-5)
        == naming.RESIDUE_MASS
    )


def test_a_modification_on_nearly_all_of_many_sites_is_fixed():
    def fixed(labelled, bare, text):
        return infer_fixed(pa.array(["AMK"] * (labelled + bare)), pa.array([text] * labelled + [""] * bare))

    assert fixed(199, 1, "0,TMT6plex[N-term];3,TMT6plex[K]") == {"TMT6plex[N-term]", "TMT6plex[K]"}
    assert fixed(150, 50, "3,TMT6plex[K]") == fixed(5, 0, "3,TMT6plex[K]") == fixed(200, 0, "2,Oxidation[M]") == set()


@pytest.mark.filterwarnings("ignore")
def test_peptidoforms_are_proforma():
    listed = [
        "",
        "0,Acetyl[N-term];2,Oxidation[M];4,Amidated[C-term]",
        "3,Unknown(+1.500)[K]",
        "Phospho[S]",
        "1,IPM[S]",
    ]
    written = peptidoforms(pa.array(["X", *["SMK"] * 5])[1:], pa.array(listed)).to_pylist()
    assert written == ["SMK", "[Acetyl]-SM[Oxidation]K-[Amidated]", "SMK[+1.500]", "[Phospho]?SMK", "S[INFO:IPM]MK"]
    assert proforma.parse(written[2])[0][2][1][0].mass == 1.5


MODIFIED_RESIDUES = {
    "M[15.9949]": "Oxidation[M]",
    "S[79.97]": "Phospho[S]",
    "K[+114.0429]": "GG[K]",
    "A": None,
    "K": None,
}


@given(st.lists(st.sampled_from(list(MODIFIED_RESIDUES)), min_size=1, max_size=12))
def test_inline_text_survives_every_round_trip(residues):
    peptide, found = syntax.parse_inline(f"R.{''.join(residues)}.-")
    assert peptide == "".join(residue[0] for residue in residues)
    assert [(x.position, x.kind) for x in found] == [
        (at, MODIFIED_RESIDUES[x]) for at, x in enumerate(residues, 1) if "[" in x
    ]
    assert from_text(to_text(found)) == syntax.parse_named(to_text(found)) == found
    assert syntax.parse_inline(peptidoforms(pa.array([peptide]), pa.array([to_text(found)]))[0].as_py()) == (
        peptide,
        found,
    )


PIECES = [
    "M",
    "K",
    "n",
    "c",
    "[",
    "]",
    "(",
    ")",
    "-",
    "+",
    ".",
    ",",
    ";",
    "_",
    "?",
    "0",
    "3",
    "99",
    "15.99",
    "V",
    "|",
    "/",
    " ",
    "é",
]


@given(
    st.lists(st.sampled_from([*PIECES, "N-term", "UNIMOD:", "MOD:", "CHEMMOD:", "Oxidation"]), max_size=9).map("".join)
)
def test_any_text_gives_modifications_or_a_value_error(text):
    for parse in (
        syntax.parse_named,
        lambda x: syntax.parse_inline(x)[1],
        lambda x: [item for item, _ in parse_comet("AMK", x)],
        lambda x: parse_fragger("AMK", x),
        lambda x: parse_mztab("AMK", x, {}),
    ):
        try:
            found = parse(text)
        except ValueError:
            continue
        assert len(from_text(to_text(found))) <= len(found)
