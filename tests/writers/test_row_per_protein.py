"""Tables that list a hit once for each protein, on their way out and back in."""

from pathlib import Path

import pandas as pd
import pytest

from tests.support import psms, read, save, summary

HITS = psms({"": (40, 20, 0)})
UNROLLED = pd.concat(HITS.assign(proteins=HITS.proteins + tail) for tail in "abc").sort_index()


def msgf():
    names = {"run": "#SpecFile", "spectrum": "SpecID", "charge": "Charge", "peptide": "Peptide", "proteins": "Protein"}
    return save(UNROLLED[list(names)].rename(columns=names).assign(SpecEValue=10**-UNROLLED.score))


def unlabelled():
    return save(UNROLLED.drop(columns="is_decoy"))


def mztab():
    summary(unlabelled(), "--all", "--format", "mztab", prefix="source")
    return Path("source.mztab")


@pytest.mark.parametrize("make", [msgf, unlabelled, mztab])
def test_native_writes_every_row_of_an_accepted_hit(make):
    source = make()
    accepted = summary(source, "--method", "pooled", "--fdr", 0.1, "--format", "native")["accepted"]
    rows = [line for line in Path(f"out.native{source.suffix}").read_text().splitlines() if "scan=" in line]
    assert len(set(rows)) == len(rows) == 3 * accepted > 0
    assert set(rows) < set(source.read_text().splitlines())
    assert not any("DECOY" in row for row in rows)


def test_an_mztab_export_gives_back_its_runs_and_two_spectra_of_one_scan():
    frame = HITS.assign(run="my run", spectrum=[f"scan={row // 2} charge={2 + row % 2}" for row in HITS.index])
    summary(save(frame), "--all", "--format", "mztab")
    again = read("out.mztab")
    assert (set(again.run), set(again.spectrum)) == ({"my run"}, set(frame.spectrum))
