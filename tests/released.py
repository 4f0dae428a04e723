"""What a program can depend on: flags, public names, arguments and output columns."""

import dataclasses
import inspect
import json
from pathlib import Path

import click
import pandas as pd

import gcpsm
from gcpsm import stats
from gcpsm.cli import main
from tests.support import EXAMPLE, PEPXML, ROOT, run


def commands(command=main, name="gcpsm"):
    """Each command's flags and arguments, with the values that they offer."""
    found = {name: {}}
    for parameter in command.params:
        for spelling in (*parameter.opts, *parameter.secondary_opts):
            found[name][spelling] = sorted(getattr(parameter.type, "choices", []))
    if isinstance(command, click.Group):
        for below in command.list_commands(None):
            found |= commands(command.get_command(None, below), f"{name} {below}")
    return found


def signature(function):
    return [
        [x.name, x.kind.name, "required" if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(function).parameters.values()
    ]


def python_api():
    """The arguments of each public function and method, and the members and bases of each public class."""
    functions, classes = {}, {}
    for module in (gcpsm, stats):
        for name in module.__all__:
            item, full_name = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(item):
                functions[full_name] = signature(item)
                continue
            classes[full_name] = []
            if inspect.isclass(item):
                fields = [x.name for x in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
                members = [x for x in vars(item) if not x.startswith("_")]
                classes[full_name] = sorted({*fields, *members, *(base.__name__ for base in item.__mro__[1:])})
    return functions | {"gcpsm.Result.write": signature(gcpsm.Result.write)}, classes


def keys(content, path=""):
    """The paths to all keys of a JSON document."""
    if isinstance(content, list):
        return keys(content[0], path) if content else []
    if not isinstance(content, dict):
        return []
    return [found for key, value in content.items() for found in (path + key, *keys(value, f"{path}{key}/"))]


def outputs():
    """The columns or keys of every file that the commands write."""
    truth = ROOT / "testdata" / "example.truth.tsv.gz"
    run("filter", EXAMPLE, "--all", "-o", "out/filter")
    run("filter", PEPXML, "--all", "--format", "parquet", "-o", "out/xml")
    phospho, lists = ROOT / "testdata" / "phospho", ("--peptides", "--proteins", "--sites", "Phospho")
    more = ("--rescore", "--decoy-residue", "A", "--fasta", f"{phospho}.fasta.gz")
    run("filter", f"{phospho}.pep.xml.gz", *lists, *more, "-o", "out/lists")
    run("compare", f"{phospho}.pep.xml.gz", *lists, "--truth", f"{phospho}.truth.tsv.gz", "-o", "out/levels")
    run("compare", EXAMPLE, "--truth", truth, "--entrapment-pattern", "SIM1", "-o", "out/compare")
    run("batch", EXAMPLE, "-o", "out/batch")
    run("convert", EXAMPLE, "-o", "out/converted.parquet")
    run("simulate", "pfind", "--size", 100, "-o", "out/simulated")
    run("reproduce", "ratios", "-o", "out/ratios")
    Path("out/inspect.json").write_text(run("inspect", EXAMPLE, "--json").stdout)
    readers = {
        ".tsv": lambda path: list(pd.read_csv(path, sep="\t", nrows=0)),
        ".parquet": lambda path: list(pd.read_parquet(path)),
        ".json": lambda path: keys(json.loads(path.read_text())),
    }
    files = sorted(path for path in Path("out").iterdir() if path.is_file())
    return {path.name: readers.get(path.suffix, lambda _: [])(path) for path in files}


def surface():
    functions, classes = python_api()
    return {"commands": commands(), "functions": functions, "classes": classes, "outputs": outputs()}
