"""The files that `gcpsm batch` leaves beside the samples' own."""

from collections.abc import Sequence
from pathlib import Path

from gcpsm.batch.page import batch_page
from gcpsm.batch.quality import Plate
from gcpsm.settings import Settings
from gcpsm.writers import tsv
from gcpsm.writers.staging import Staging


def write(plate: Plate, settings: Settings, prefix: str, folder: Path, inputs: Sequence[str]) -> list[Path]:
    with Staging(prefix, inputs) as staging:
        with staging.open(".samples.tsv") as file:
            tsv.write_rows(file, plate.rows)
        if settings.report:
            staging.write_text(".report.html", batch_page(plate, settings, folder))
    return staging.paths
