"""Seeded tables, laid out as the engines write them. Each function takes a path and a number of rows."""

import gzip
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.copies import ENDINGS, decimals, join, runs
from benchmarks.search import FIXED
from gcpsm.modifications.naming import PROTON

_AS_THEY_ARE = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
_TAB = "\x1e"
"""Stands for a tab inside a cell, which makes its row wider than the header."""
_FLANKS = "KRKRKRADEGLS"
_PARQUET_FILES = 200


def _write(path, tables, title=""):
    with path.open("wb") as file:
        for number, columns in enumerate(tables):
            if not number:
                file.write((title + "\t".join(columns) + "\n").encode())
            rows = len(next(iter(columns.values())))
            cells = {name: pa.repeat(x, rows) if isinstance(x, str) else x for name, x in columns.items()}
            text = pa.BufferOutputStream()
            pyarrow.csv.write_csv(pa.table(cells), text, _AS_THEY_ARE)
            file.write(text.getvalue().to_pybytes().replace(_TAB.encode(), b"\t"))


def _inline(on_residue, on_terminus, hit, with_fixed=False):
    parts = ["", *hit.peptide]
    for position, kind in hit.modifications:
        if with_fixed or kind != FIXED:
            parts[position] += (on_residue if position else on_terminus)(kind)
    return "".join(parts)


def _proteins(separator):
    return lambda hit: separator.join(hit.proteins)


def _named(terminus, hit):
    return ";".join(f"{at},{kind.name}[{hit.peptide[at - 1] if at else terminus}]" for at, kind in hit.modifications)


_comet_peptide = partial(_inline, lambda kind: f"[{kind.mass:.4f}]", lambda kind: f"n[{kind.mass:.4f}]")


def _flanked(run):
    return join(run.any_of(_FLANKS), ".", run.spelled["inline"], f"{run.ending}.", run.any_of(_FLANKS))


def scores(rows: int, seed: int):
    """Scores, target labels and 13 groups, with 30% right matches."""
    random = np.random.default_rng(seed)
    right, groups = random.random(rows) < 0.3, random.integers(13, size=rows)
    return random.normal(size=rows) + 3.5 * right + 0.1 * groups, right | (random.random(rows) < 0.5), groups


def _plain_tables(rows, **more):
    for run in runs(rows, modifications=partial(_named, "N-term"), proteins=_proteins(";"), **more):
        yield {
            "run": pa.repeat(run.name, run.rows),
            "spectrum": join("scan=", run.scans),
            "charge": run.charges,
            "peptide": run.peptides,
            "modifications": run.spelled["modifications"],
            "proteins": run.spelled["proteins"],
            "is_decoy": run.is_decoy,
            "score": run.goodness.round(6),
        }


def tsv(path: Path, rows: float) -> None:
    _write(path, _plain_tables(rows))


def parquets(folder: Path, rows: float) -> None:
    folder.mkdir()
    for number, columns in enumerate(_plain_tables(rows, block_rows=int(rows) // _PARQUET_FILES)):
        pyarrow.parquet.write_table(pa.table(columns), folder / f"run{number}.parquet")


def pin(path: Path, rows: float, ragged: bool = True) -> None:
    """Comet's, with 21 features. Unless `ragged`, a row's proteins share one cell."""

    def columns(run):
        return {
            "SpecId": join(run.name, run.scans, run.charges, "1", by="_"),
            "Label": np.where(run.is_decoy, -1, 1),
            "ScanNr": run.scans,
            "ExpMass": decimals(run.observed + PROTON, 6),
            "CalcMass": decimals(run.calculated + PROTON, 6),
            "lnrSp": decimals(np.log(run.counts(1, 9)), 6),
            **{name: decimals(abs(0.3 + run.feature() / 10), 6) for name in ("deltLCn", "deltCn")},
            "lnExpect": decimals(-2.3 * run.goodness, 6),
            "Xcorr": decimals(2 + run.goodness / 3 + run.feature() / 10, 6),
            "Sp": decimals(500 + 80 * run.feature(), 6),
            "IonFrac": decimals(run.shares(), 4),
            "Mass": decimals(run.observed + PROTON, 6),
            "PepLen": run.lengths,
            **{f"Charge{charge}": (run.charges == charge).astype(int) for charge in range(1, 7)},
            "enzN": "1",
            "enzC": "1",
            "enzInt": run.counts(0, 2),
            "lnNumSP": decimals(7 + run.feature(0), 6),
            "dM": decimals(run.errors / run.calculated, 6),
            "absdM": decimals(abs(run.errors) / run.calculated, 6),
            "Peptide": _flanked(run),
            "Proteins": run.spelled["proteins"],
        }

    _write(path, map(columns, runs(rows, inline=_comet_peptide, proteins=_proteins(_TAB if ragged else ";"))))


def repeated_pin(path: Path, copies: float, source: Path, ragged: bool = True) -> None:
    """Crux's PIN `source`, over and over, with new scan numbers and two more residues on each copy's peptides."""
    with gzip.open(source, "rt") as file:
        header, *lines = file.read().splitlines()
    rows = [line.split("\t", header.count("\t")) for line in lines]
    with path.open("w") as file:
        file.write(header + "\n")
        for copy, ending in enumerate(ENDINGS[: max(round(copies), 1)]):
            for name, label, scan, *features, peptide, proteins in rows:
                new_scan = str(int(scan) + 100_000 * copy)
                start = name.replace(f"_{scan}_", f"_{new_scan}_"), label, new_scan
                end = peptide[:-2] + ending + peptide[-2:], proteins if ragged else proteins.replace("\t", ";")
                file.write("\t".join([*start, *features, *end]) + "\n")


def comet(path: Path, rows: float) -> None:
    """The file names one run, so the scan numbers go on rising. Comet ends each row with a tab."""

    def listed(hit):
        in_order = sorted(hit.modifications, key=lambda item: (item[1] != FIXED, not item[0]))
        items = (f"{at or 1}_{'S' if x == FIXED else 'V'}_{x.mass:.6f}{'' if at else '_n'}" for at, x in in_order)
        return (",".join(items) or "-") + _TAB

    def columns(number, run):
        return {
            "scan": run.scans + 2 * run.rows * number,
            "num": "1",
            "charge": run.charges,
            "exp_neutral_mass": decimals(run.observed, 6),
            "calc_neutral_mass": decimals(run.calculated, 6),
            "e-value": np.char.mod("%.2E", 10**-run.goodness),
            "xcorr": decimals(2 + run.goodness / 3, 4),
            "delta_cn": decimals(run.shares(), 4),
            "sp_score": decimals(500 + 80 * run.feature(), 1),
            "ions_matched": run.counts(4, 20),
            "ions_total": run.counts(20, 60),
            "plain_peptide": run.peptides,
            "modified_peptide": _flanked(run),
            "prev_aa": run.any_of(_FLANKS),
            "next_aa": run.any_of(_FLANKS),
            "protein": run.spelled["proteins"],
            "protein_count": run.spelled["count"],
            "modifications": run.spelled["listed"],
        }

    found = runs(rows, inline=_comet_peptide, listed=listed, proteins=_proteins(","), count=_protein_count)
    title = "CometVersion 2019.01 rev. 5\tHeLa_phospho\t06/11/2024, 10:08:01 AM\thuman.fasta\n"
    _write(path, (columns(*item) for item in enumerate(found)), title)


def _protein_count(hit):
    return str(len(hit.proteins))


def sage(path: Path, rows: float) -> None:
    def columns(run):
        def singles(*names):
            return {name: run.shares().astype(np.float32) for name in names}

        return {
            "psm_id": run.scans,
            "peptide": join(run.spelled["inline"], run.ending),
            "proteins": run.spelled["proteins"],
            "num_proteins": run.spelled["count"],
            "filename": f"{run.name}.mzML",
            "scannr": join("controllerType=0 controllerNumber=1 scan=", run.scans),
            "rank": "1",
            "label": np.where(run.is_decoy, -1, 1),
            "expmass": run.observed.astype(np.float32),
            "calcmass": run.calculated.astype(np.float32),
            "charge": run.charges,
            "peptide_len": run.lengths,
            "missed_cleavages": run.counts(0, 2),
            "semi_enzymatic": "0",
            "isotope_error": "0.0",
            **singles("precursor_ppm", "fragment_ppm"),
            "hyperscore": 25 + 4 * run.goodness,
            "delta_next": 10 * run.shares(),
            "delta_best": "0.0",
            **singles("rt", "aligned_rt", "predicted_rt", "delta_rt_model"),
            **dict.fromkeys(("ion_mobility", "predicted_mobility", "delta_mobility"), "0.0"),
            **{name: run.counts(1, 20) for name in ("matched_peaks", "longest_b", "longest_y")},
            **singles("longest_y_pct", "matched_intensity_pct"),
            "scored_candidates": run.counts(1, 900),
            "poisson": -abs(run.goodness),
            "sage_discriminant_score": (run.goodness / 3).astype(np.float32),
            **singles("posterior_error", "spectrum_q", "peptide_q", "protein_q"),
            "ms2_intensity": decimals(1e7 * run.shares(), 1),
        }

    inline = partial(_inline, lambda x: f"[{x.mass:+.5f}]", lambda x: f"[{x.mass:+.5f}]-", with_fixed=True)
    _write(path, map(columns, runs(rows, inline=inline, proteins=_proteins(";"), count=_protein_count)))


def maxquant(path: Path, rows: float, block_rows: int = 250_000) -> None:
    """msms.txt, with six matched fragments to a row."""
    sites = {"Phospho": "STY", "Oxidation": "M", "Acetyl": "Protein N-term"}

    def tag(kind):
        return f"({kind.name} ({sites[kind.name]}))"

    def chances(hit):
        chance = f"({1 - (hit.mass % 1) ** 4:.3f})"
        return _inline(lambda kind: chance if kind.name == "Phospho" else "", lambda _: "", hit)

    def summary(hit):
        return ",".join(sorted({tag(kind)[1:-1] for _, kind in hit.modifications if kind != FIXED})) or "Unmodified"

    def columns(run):
        def numbers(*names):
            return {name: (100 * run.shares()).round(4) for name in names}

        def lists(length, *names):
            drawn = [";".join(map(str, row)) for row in run.random.random((1000, length)).round(13).tolist()]
            return {name: run.any_of(drawn) for name in names}

        modified = join("_", run.spelled["inline"], f"{run.ending}_")
        return {
            "Raw file": pa.repeat(run.name, run.rows),
            "Scan number": run.scans,
            "Scan index": np.arange(run.rows),
            "Sequence": run.peptides,
            "Length": run.lengths,
            "Missed cleavages": run.counts(0, 2),
            "Modifications": run.spelled["summary"],
            "Modified sequence": modified,
            "Phospho (STY) Probabilities": join(run.spelled["chances"], run.ending),
            "Proteins": run.spelled["proteins"],
            "Charge": run.charges,
            "Fragmentation": "HCD",
            "Mass analyzer": "FTMS",
            "Type": "MULTI-MSMS",
            "Scan event number": run.counts(1, 20),
            "Isotope index": run.counts(0, 1),
            "m/z": (run.calculated / run.charges + PROTON).round(5),
            "Mass": run.calculated.round(4),
            "Mass error [ppm]": (1e6 * run.errors / run.calculated).round(4),
            "Mass error [Da]": (run.errors / run.charges).round(8),
            **numbers("Simple mass error [ppm]", "Retention time", "PEP"),
            "Score": (80 + 15 * run.goodness).round(3),
            **numbers("Delta score", "Score diff", "Localization prob"),
            "Combinatorics": run.counts(1, 6),
            **dict.fromkeys(("PIF", "Fraction of total spectrum", "Base peak fraction"), "0"),
            "Precursor full scan number": run.scans - 1,
            **numbers("Precursor Intensity", "Precursor apex fraction"),
            "Matches": "y1;y2;y7;y8-H2O;b3;b6",
            **lists(6, "Intensities", "Mass deviations [Da]", "Mass deviations [ppm]", "Masses"),
            "Number of matches": "6",
            **numbers("Intensity coverage", "Peak coverage"),
            "Neutral loss level": "None",
            "ETD identification type": "Unknown",
            "Reverse": np.where(run.is_decoy, "+", ""),
            **lists(3, "All scores"),
            "All sequences": join(*[run.peptides] * 3, by=";"),
            "All modified sequences": join(*[modified] * 3, by=";"),
            **{x: run.counts(0, 99_999) for x in ("id", "Protein group IDs", "Peptide ID", "Evidence ID")},
        }

    def proteins(hit):
        return "" if hit.is_decoy else ";".join(hit.proteins)

    _write(
        path,
        map(
            columns,
            runs(
                rows, block_rows, inline=partial(_inline, tag, tag), summary=summary, proteins=proteins, chances=chances
            ),
        ),
    )


def pfind(path: Path, rows: float, wide_every: int = 0) -> None:
    """With `wide_every` 1, all rows have 27 fields. With 2, every other one has."""

    def columns(run):
        is_wide = np.arange(run.rows) % wide_every == 0 if wide_every else np.zeros(run.rows, bool)
        return {
            "File_Name": join(run.name, run.scans, run.scans, run.charges, "0.dta", by="."),
            "Scan_No": run.scans,
            "Exp.MH+": decimals(run.observed + PROTON, 6),
            "Charge": run.charges,
            "Q-value": (0.5 / (1 + np.exp(2 * run.goodness))).round(6),
            "Sequence": run.peptides,
            "Calc.MH+": decimals(run.calculated + PROTON, 6),
            "Mass_Shift(Exp.-Calc.)": decimals(run.errors, 6),
            "Raw_Score": decimals(12 + 2 * run.goodness, 6),
            "Final_Score": (10 ** (-2 - run.goodness / 2)).astype(np.float32),
            "Modification": run.spelled["listed"],
            "Specificity": "3",
            "Proteins": run.spelled["proteins"],
            "Positions": join(run.counts(1, 500), ",K,", run.any_of(_FLANKS), "/"),
            "Label": run.spelled["label"],
            "Target/Decoy": np.where(run.is_decoy, "decoy", "target"),
            "Miss.Clv.Sites": run.counts(0, 2),
            "Avg.Frag.Mass.Shift": decimals(run.feature(0), 6),
            "Others": pa.array(["36", "36 0 0 0 262143 0 0 0 32".replace(" ", _TAB)]).take(is_wide.astype(int)),
        }

    spellings = {
        "listed": lambda hit: _named("AnyN-term", hit) + ";" * bool(hit.modifications),
        "proteins": lambda hit: "".join(f"{name.replace('DECOY_', 'REV_')}/" for name in hit.proteins),
        "label": lambda hit: "1|" + "0|" * len(hit.modifications),
    }
    _write(path, map(columns, runs(rows, **spellings)))
