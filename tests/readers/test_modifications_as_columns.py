"""Whole files in each engine's notation: the column parsers against the plain ones, and how often Python runs."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from gcpsm.errors import InputError
from gcpsm.modifications import inline_columns, listed_columns, naming
from tests.support import read, save

KINDS = {"M": ("Oxidation", 35, "15.994915"), "S": ("Phospho", 21, "79.966331"), "n": ("Acetyl", 1, "42.010565")}
KINDS["c"] = ("Amidated", 2, "-0.984016")
MAXIMUM_CALLS = 200


def discoverer(peptide, sites):
    places = {"n": "N-Term(Prot)", "c": "C-Term"}
    items = [f"{places.get(site, f'{site}{at}')}({KINDS[site][0]})" for at, site in sites]
    columns = {"Spectrum File": "a.raw", "Annotated Sequence": f"[K].{peptide.replace('S', 's')}.[A]", "XCorr": 1}
    return columns | {"Modifications": items}, "First Scan", "; ", ["N-Term(Prot)(Met-loss+Acetyl)", "X2(L)", "M0(a)"]


def amanda(peptide, sites):
    places = {"n": "N-Term", "c": "C-Term"}
    items = [
        f"{places.get(x, f'{x}{at}')}({KINDS[x][0]}|{KINDS[x][2]}|{'fixed' if x == 'n' else 'variable'})"
        for at, x in sites
    ]
    columns = {"Sequence": peptide.replace("S", "s"), "Protein Accessions": "P", "Amanda Score": 1, "m/z": 500}
    return columns | {"Charge": 2, "Modifications": items}, "Title", ";", ["K1(a;b|1.0|fixed)", "-"]


def ionbot(peptide, sites):
    items = [f"{at}|[{KINDS[site][1]}]{KINDS[site][0]}[S]" for at, site in sites] or ["0|"]
    columns = {"matched_peptide": peptide, "psm_score": 1, "proteins": "P", "peptide_mass": 900, "precursor_mass": 900}
    return columns | {"modifications": items}, "spectrum_title", "|", ["2|unknown modification", "x|semi_tryptic", ""]


def omssa(peptide, sites):
    labels = {"n": "acetylation of protein n-term", "c": "amidation of peptide c-term", "M": "oxidation of M"}
    items = [f"{labels.get(site, 'Phospho')}:{max(at, 1)}" for at, site in sites]
    mass = sum(map(naming.RESIDUE_MASS.get, peptide)) + sum(float(KINDS[site][2]) for _, site in sites) + naming.WATER
    columns = {"Filename/id": "", "Peptide": peptide, "E-value": 1, "Defline": "P", "Accession": "P", "Mass": 900}
    columns["Theo Mass"] = mass + 57.021 * peptide.count("C") * (len(peptide) % 2)
    return columns | {"Mods": items}, "Spectrum number", " ,", ["a, b:2", "Oxidation:1;Methyl:2", ""]


def metamorpheus(peptide, sites):
    parts = ["", *peptide, ""]
    for at, site in sites:
        parts[at] += f"{'-' * (site == 'c')}[Common (x):{KINDS[site][0]} on {site.upper()}]"
    columns = {"File Name": "a", "Score": 1, "Decoy": "N", "Accession": "P|Q", "Mass Diff (Da)": "-0.01"}
    return columns | {"Full Sequence": parts}, "Scan Number", "", ["-", "|AK", "[Metal:Fe[III] on D]", "K.", "[a)K(]"]


def pfind_blind(peptide, sites):
    items = [f"{at},PFIND_DELTA_{float(KINDS[site][2]):.2f};" for at, site in sites]
    columns = {"Q-value": 0, "Sequence": peptide, "Final_Score": 1, "Target/Decoy": "target", "Proteins": "P/"}
    return columns | {"Modification": items}, "File_Name", "", ["2,Oxidation[M];", "Phospho[S];"]


def plain(notation, separator):
    def row(peptide, sites):
        items = [notation.format(at, *KINDS[site]) for at, site in sites]
        odd = ["1_V_15.9949", "1-UNIMOD:35", "1K(42.0106)", "1,Methyl", "Oxidation (M)"]
        return {"peptide": peptide, "score": 1, "is_decoy": False, "modifications": items}, "spectrum", separator, odd

    return row


FORMATS = {function.__name__: function for function in (discoverer, amanda, ionbot, omssa, metamorpheus, pfind_blind)}
FORMATS |= {"comet": plain("{0}_V_{3}", ","), "mztab": plain("{0}-UNIMOD:{2}", ","), "mass": plain("{0},{3}", ";")}


def table(name, count, seed, odd_share=0.0):
    """The last column that a format gives holds the items, among which an odd one may be put."""
    random, rows = np.random.default_rng(seed), []
    for number in range(1, count + 1):
        peptide = "".join(random.choice(list("MSCAKDEG"), random.integers(5, 9)))
        sites = [(at, site) for at, site in enumerate(f"n{peptide}c") if site in KINDS and random.random() < 0.4]
        columns, spectrum, separator, odd = FORMATS[name](peptide, sites)
        last, items = columns.popitem()
        if random.random() < odd_share:
            items.insert(random.integers(len(items) + 1), random.choice(odd))
        rows.append({spectrum: number, last: separator.join(items)} | columns)
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter="\t")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def outcome(text):
    try:
        return read(save(text))
    except InputError as error:
        return pd.DataFrame({"error": [str(error)]})


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_reads_as_it_does_by_the_plain_parser_alone(name, monkeypatch):
    texts = [table(name, 200, 0), *(table(name, 4, seed, odd_share=0.4) for seed in range(20))]
    found = list(map(outcome, texts))
    assert found[0].modifications.str.contains("Phospho").any()
    monkeypatch.setattr(listed_columns, "_or_none", lambda *_: None)
    monkeypatch.setattr(inline_columns, "_placed", lambda *_: None)
    for text, quick in zip(texts, found, strict=True):
        pd.testing.assert_frame_equal(quick, outcome(text))


@pytest.mark.parametrize("name", FORMATS)
def test_python_runs_for_each_site_and_not_for_each_peptide(name, monkeypatch):
    calls, explain = [], naming._explain
    monkeypatch.setattr(naming, "_explain", lambda *case: calls.append(case) or explain(*case))
    assert read(save(table(name, 1000, 1))).peptide.nunique() > 900
    assert len(calls) < MAXIMUM_CALLS
