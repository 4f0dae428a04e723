"""Which rows are one spectrum, and what is said where that is in doubt."""

import pandas as pd
import pytest

from tests.support import competed, hit, mzid, pepxml, psms, query, read, refusal, save, summary

ROWS = psms({"": (60, 60, 0)}).drop(columns="run")
OTHER = psms({"": (60, 60, 0)}, seed=1).drop(columns="run")


def warnings_of(*arguments):
    return " ".join(summary(*arguments)["warnings"])


@pytest.mark.parametrize("name", ["File Name", "Spectrum.File", "SpectraFile", "ms_data_file", "#SpecFile", "Raw file"])
def test_a_run_column_under_any_spelling(name):
    both = pd.concat([ROWS.assign(**{name: "a.raw"}), OTHER.assign(**{name: "b.raw"})])
    assert read(save(both)).run.value_counts().to_dict() == {"a": 120, "b": 120}


def test_the_halves_of_two_fractions_compete_within_their_fraction():
    halves = [
        ROWS.assign(file=f"f{fraction}_{half}.txt", is_decoy=half == "decoy", score=score)
        for fraction in (1, 2)
        for half, score in (("target", fraction), ("decoy", 1.5))
    ]
    assert read(save(pd.concat(halves))).groupby("run").is_decoy.mean().to_dict() == {"f1": 1, "f2": 0}


@pytest.mark.parametrize(
    ("column", "values", "said"),
    [
        ("Fraction", (1, 2), "another Fraction"),
        ("RT", (10, 20), "another RT"),
        ("precursor_mz", (500, 502), "--chimeric"),
    ],
)
def test_rivals_that_differ_in_what_belongs_to_the_spectrum(column, values, said):
    def both(first, second):
        return save(pd.concat([ROWS.assign(**{column: first}), OTHER.assign(**{column: second})]))

    assert said in warnings_of(both(*values))
    assert "outscored" not in warnings_of(both(values[0], values[0]))


def test_one_precursor_at_two_charges_is_no_surprise():
    two, three = ROWS.assign(charge=2, exp_neutral_mass=997.985), OTHER.assign(charge=3, exp_neutral_mass=1496.978)
    assert "outscored" not in warnings_of(save(pd.concat([two, three])))


def test_joined_files_lose_their_second_header_and_say_that_they_compete():
    found = summary(save("".join(rows.to_csv(sep="\t", index=False) for rows in (ROWS, OTHER))))
    assert found["dropped"] == {"not the best hit of its spectrum": 120, "repeated header": 1}
    assert "joined files" in " ".join(found["warnings"])


def test_a_pin_whose_scans_repeat_under_other_ids():
    rows = "".join(f"id{n}x\t{1 if n % 3 else -1}\t{n % 10}\t{n}\tK.AAK.A\tP\n" for n in range(30))
    assert "20 rows have the scan number" in warnings_of(
        save("SpecId\tLabel\tScanNr\txcorr\tPeptide\tProteins\n" + rows)
    )


CHIMERAS = {
    "pepxml": pepxml(
        [
            query("a", hit("AAK", expect=0.1), hit("DDK", expect=0.2, rank=2), hit("DDK", masses={1: 131.02}, rank=3)),
            query("b", hit("EEK", ["DECOY_P"])),
        ],
        '<parameter name="data_type" value="3"/>',
    ),
    "mzid": mzid(
        [
            {"spectrum": "a", "peptide": "AAK", "score": 9},
            {"spectrum": "a", "peptide": "DDK", "score": 8, "rank": 2},
            {"spectrum": "b", "peptide": "EEK", "protein": "DECOY_P"},
        ]
    )
    .replace('id="I0"', 'id="I0" experimentalMassToCharge="500"')
    .replace('id="I1"', 'id="I1" experimentalMassToCharge="502"'),
}


@pytest.mark.parametrize("reader", ["fast", "pyteomics"])
@pytest.mark.parametrize("name", CHIMERAS)
def test_chimeric_keeps_each_sequence_of_a_spectrum(name, reader):
    path = save(CHIMERAS[name])
    assert sorted(read(path, reader=reader).peptide) == ["AAK", "EEK"]
    assert sorted(read(path, reader=reader, chimeric=True).peptide) == ["AAK", "DDK", "EEK"]
    assert "--chimeric" in warnings_of(path, "--reader", reader)
    assert "--chimeric" not in warnings_of(path, "--reader", reader, "--chimeric")


def test_chimeric_on_runners_up_warns_and_on_separate_halves_is_refused():
    assert "runners-up" in warnings_of(save(pd.concat([ROWS, OTHER])), "--chimeric")
    targets, decoys = (
        save(ROWS.assign(is_decoy=False, proteins="P"), "t.tsv"),
        save(OTHER.assign(is_decoy=True), "d.tsv"),
    )
    assert "would not compete" in refusal(targets, "--decoys", decoys, "--chimeric", status=2)


@pytest.mark.parametrize(
    ("name", "by_default", "chimeric"),
    [("fragger-ddaplus.pin", 1, 3), ("sage-chimera.tsv", 1, 2), ("maxquant-second-peptide.msms.txt", 1, 2)],
)
def test_the_engines_chimeras(shared, name, by_default, chimeric):
    plain, kept = summary(shared / "faults" / name), summary(shared / "faults" / name, "--chimeric")
    assert (plain["targets"], kept["targets"], kept["decoys"]) == (by_default, chimeric, 1)
    assert "--chimeric" in " ".join(plain["warnings"])
    assert not kept["warnings"]


def test_the_rank_files_of_a_dda_plus_search(shared):
    paths = [shared / f"faults/ddaplus_rank{rank}.pepXML" for rank in (1, 2)]
    assert "rank files of a DDA+ search" in refusal(*paths)
    assert len(competed(paths, chimeric=True)) == 4
