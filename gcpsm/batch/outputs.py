"""The files that `gcpsm batch` leaves beside the samples' own."""

from collections.abc import Sequence
from pathlib import Path

from gcpsm.batch.quality import Plate
from gcpsm.report.rendering import render
from gcpsm.writers import tsv
from gcpsm.writers.staging import Staging


def write(plate: Plate, prefix: str, report: bool, inputs: Sequence[str]) -> list[Path]:
    with Staging(prefix, inputs) as staging:
        with staging.open(".samples.tsv") as file:
            tsv.write_rows(file, plate.rows)
        if report:
            staging.write_text(".report.html", render("batch.html", plate=plate))
    return staging.paths
