"""Where outputs go, and which files they must not replace."""

import os
from pathlib import Path

from gcpsm.loading.dataset import Dataset
from gcpsm.settings import Settings
from gcpsm.support.paths import stem


def prefix_for(settings: Settings, first_input: str) -> str:
    """--output, or STEM.gcpsm: in the current folder, or in an --output that ends in a slash."""
    default, given = f"{stem(first_input)}.gcpsm", settings.output
    return (
        str(Path(given or "", default)) if not given or given.endswith(("/", os.sep)) or given in (".", "..") else given
    )


def input_paths(dataset: Dataset) -> list[str]:
    others = filter(None, (dataset.settings.pilot, dataset.settings.fasta))
    return [*(source.name for source in dataset.sources if source.path), *others]
