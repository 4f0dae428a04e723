"""The ways that only large tables take give what the plain ways give."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from gcpsm.loading import ranked_rows, row_store
from gcpsm.support import columns
from gcpsm.support.letters import replace_letter
from tests.support import run, save


def pin(rows=3000):
    random, lines = np.random.default_rng(0), ["SpecId\tLabel\tScanNr\tXcorr\tdeltCn\tPeptide\tProteins"]
    for scan in range(rows):
        is_right = scan % 3 == 0
        label = 1 if is_right or random.random() < 0.5 else -1
        peptide = "".join(random.choice(["A", "C", "E", "G", "M[15.9949]", "S"], 8))
        score, feature = random.normal(size=2) + 3 * is_right
        proteins = f"P{scan}" + "\tQ" * (scan % 2)
        lines.append(f"run_{scan % 2}_{scan:05d}_2_1\t{label}\t{scan}\t{score}\t{feature}\tK.{peptide}K.A\t{proteins}")
    return save("\n".join(lines) + "\n")


@pytest.mark.parametrize("flags", [[], ["--rescore", "--method", "budget"]])
def test_slices_threads_and_temporary_files_change_no_row(flags, monkeypatch):
    arguments = ["filter", pin(), "--all", "--no-report", "--threads", "2", *flags, "-o"]
    run(*arguments, "small")
    monkeypatch.setattr(columns, "_FEW_ROWS", 10)
    monkeypatch.setattr(columns, "_ROWS_PER_SLICE", 700)
    monkeypatch.setattr(ranked_rows, "_ROWS_PER_SLICE", 400)
    monkeypatch.setattr(ranked_rows, "_BYTES_PER_STRETCH", 5000)
    run(*arguments, "sliced")
    monkeypatch.setattr(ranked_rows, "_ROWS_PER_BATCH", 900)
    monkeypatch.setattr(row_store, "MEMORY_FOR_ROWS", 200_000)
    run(*arguments, "large")
    written = Path("small.all.tsv").read_text()
    assert Path("large.all.tsv").read_text() == Path("sliced.all.tsv").read_text() == written
    assert "\trun_1.00001.00001.2\t" in written


@pytest.mark.parametrize(("old", "new"), [("/", ";"), ("@@", ";"), ("é", "e"), ("x", "y")])
def test_a_letter_is_replaced_as_arrow_does_it(old, new):
    text = pa.chunked_array([pa.array(["skipped/", "a/b/", "", "é@@/"])[1:], pa.array([], pa.string())])
    assert replace_letter(text, old, new).to_pylist() == pc.replace_substring(text, old, new).to_pylist()
