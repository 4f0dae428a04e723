"""The workflows and hand-overs, with the real tools."""

import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from gcpsm import __version__
from tests.rescoring.test_columns import pin
from tests.support import EXAMPLE, PATH, ROOT, psms, run, save, summary, table, tool
from tests.writers.test_outputs import hostile


def call(*command, **environment):
    done = subprocess.run(
        list(map(str, command)), env=os.environ | {"PATH": PATH} | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_multiqc_reads_two_samples():
    run("filter", EXAMPLE, "-o", "runs/first")
    run("filter", save(hostile()), "--group-by", "column:kind", "--method", "pooled", "-o", "runs/second")
    call(tool("multiqc"), "runs", "--no-version-check", "--no-ai")
    rows = table("multiqc_data/multiqc_gcpsm_table.txt").set_index("Sample")
    assert rows.accepted.to_dict() == {name: len(table(f"runs/{name}.psms.tsv")) for name in ("first", "second")}
    assert "<script>alert" not in Path("multiqc_report.html").read_text()


def test_snakemake_equals_one_filter_run():
    paths = [str(save(psms(seed=seed, run=f"r{seed}"), f"my data/{seed}/psms.tsv")) for seed in range(2)]
    config = save(json.dumps({"inputs": paths, "settings": str(save('method = "budget"', "my.toml"))}), "config.json")
    folder = ROOT / "workflows" / "snakemake"
    command = [tool("snakemake"), "-s", folder / "Snakefile", "--configfile", config]
    assert "convert" in call(
        *command, "--profile", folder / "profiles" / "slurm", "--dry-run", XDG_CACHE_HOME=str(Path.cwd())
    )
    call(*command, "--cores", 2, XDG_CACHE_HOME=str(Path.cwd()))
    summary(*paths, "--method", "budget")
    assert Path("results/experiment.psms.tsv").read_bytes() == Path("out.psms.tsv").read_bytes()
    assert "gcpsm" in Path("results/multiqc/multiqc_report.html").read_text()


def test_snakemake_rescores_as_one_filter_run_does():
    paths = [str(save(pin(seed=seed, run=f"r{seed}"), f"{seed}.pin")) for seed in range(2)]
    settings = save('method = "budget"\nrescore = true', "my.toml")
    config = save(json.dumps({"inputs": paths, "settings": str(settings)}), "config.json")
    command = [tool("snakemake"), "-s", ROOT / "workflows" / "snakemake" / "Snakefile", "--configfile", config]
    call(*command, "--cores", 2, "--until", "filter", XDG_CACHE_HOME=str(Path.cwd()))
    direct = summary(*paths, "--config", settings)["rescoring"]
    assert "deltCn" in direct["features"]
    assert json.loads(Path("results/experiment.summary.json").read_text())["rescoring"] == direct
    columns = ["spectrum", "learned_score", "q_value"]
    assert table("results/experiment.psms.tsv")[columns].equals(table("out.psms.tsv")[columns])


@pytest.mark.parametrize("block", ["script", "stub"])
def test_the_nextflow_module_s_shell_command(block):
    module = (ROOT / "workflows" / "nextflow" / "modules" / "gcpsm" / "filter" / "main.nf").read_text()
    values = {
        "results": EXAMPLE,
        "settings_flag": "",
        "task.cpus": 1,
        "prefix": "liver",
        "args": "--fdr 0.05",
        "task.process": "GCPSM_FILTER",
    }
    script = textwrap.dedent(re.search(rf'{block}:.*?"""\n(.*?) *"""', module, re.DOTALL)[1])
    script = re.sub(r"\$\{([\w.]+)\}", lambda found: str(values[found[1]]), script)
    call("bash", "-euo", "pipefail", "-c", re.sub(r"\\([\\$])", r"\1", script))
    for pattern in re.findall(r'path\("(.*?)"\)', module):
        assert len(list(Path().glob(pattern.replace("{tsv,parquet}", "tsv")))) == 1
    assert Path("versions.yml").read_text() == f'"GCPSM_FILTER":\n    gcpsm: {__version__}\n'
    if block == "script":
        assert json.loads(Path("liver.summary.json").read_text())["settings"]["fdr"] == 0.05


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed_outside_the_checkout(origin):
    tool("pyproject-build")
    source = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        source = next(Path("dist").glob("*.whl"))
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site", source)
    site = {"PYTHONPATH": str(Path("site").resolve())}
    assert call(sys.executable, "-c", "import gcpsm; print(gcpsm.__file__)", **site).startswith(site["PYTHONPATH"])
    call("site/bin/gcpsm", "simulate", "pfind", "--size", 20_000, "-o", "results", **site)
    call("site/bin/gcpsm", "filter", "results.spectra", "--group-by", "modification", "--fdr", 0.01, **site)
    assert table("results.gcpsm.psms.tsv").group.nunique() > 1
    assert Path("results.gcpsm.report.html").exists()


def test_snakemake_takes_numbers_as_sample_names():
    save("", "a.pin"), save("", "b.pin")
    config = save("inputs:\n  101: a.pin\ndecoys:\n  101: b.pin\n", "config.yaml")
    command = [tool("snakemake"), "-s", ROOT / "workflows" / "snakemake" / "Snakefile", "--configfile", config]
    plan = call(*command, "--dry-run", "--printshellcmds", XDG_CACHE_HOME=str(Path.cwd()))
    assert re.search(r"gcpsm convert a\.pin --decoys b\.pin .*converted/101\.parquet", plan)
