"""What a file's name says of its part in an engine's output folder."""

import re
from collections.abc import Iterable
from pathlib import Path

_DECOY = re.compile(r"(?<![^._-])decoy(?=s?[._-])")
_TARGET_IN_LABEL = re.compile(r"(?i)[._-]targets?(?=[._-]|$)")
_NO_PSMS = re.compile(
    r"\.(log|params|weights)\.(txt|csv)$"  # Crux writes these for each command.
    r"|(target|decoy|percolator|mokapot)[._](peptides|proteins)\.(txt|tsv)$"
)


def holds_no_psms(path: Path) -> bool:
    return bool(_NO_PSMS.search(_key(path)[1]))


def filtered_copies(paths: Iterable[Path]) -> dict[Path, Path]:
    """pFind's filtered lists, each with the full list that stands beside it."""
    by_key = {_key(path): path for path in paths}
    fuller = {
        path: (folder, name.replace("-filtered.spectra", ".spectra"))
        for (folder, name), path in by_key.items()
        if name.endswith("-filtered.spectra")
    }
    return {path: by_key[key] for path, key in fuller.items() if key in by_key}


def decoy_halves(paths: Iterable[Path]) -> dict[Path, Path]:
    """The decoy file of each target file that has one beside it.

    Crux writes tide-search.target.txt and tide-search.decoy.txt, and FragPipe's Percolator
    RUN_percolator_target_psms.tsv. Comet and mokapot leave the word target out.
    """
    by_key = {_key(path): path for path in paths}
    halves: dict[Path, Path] = {}
    for (folder, name), path in by_key.items():
        for word in _DECOY.finditer(name):
            before, after = name[: word.start()], name[word.end() :]
            names = [f"{before}target{after}"]
            if before.endswith(".") and after.startswith("."):
                names.append(before + after[1:])
            if target := next((by_key[folder, x] for x in names if (folder, x) in by_key), None):
                halves.setdefault(target, path)
    return halves


def without_half(label: str) -> str:
    """A pair's name, from that of its target file."""
    return _TARGET_IN_LABEL.sub("", label)


def _key(path: Path) -> tuple[Path, str]:
    return path.absolute().parent, path.name.lower().removesuffix(".gz")
