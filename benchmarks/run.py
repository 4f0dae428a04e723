"""`make bench`: each piece of work against its bar."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from benchmarks import rescoring
from benchmarks.measuring import Bench, Run, faster, measure, python, show, within

FLOOR = """
import sys, numpy, pyarrow.csv as csv
table = csv.read_csv(sys.argv[1], parse_options=csv.ParseOptions(delimiter="\\t"))
numpy.argsort(table[sys.argv[2]].to_numpy())
"""
PYTEOMICS_PEPXML = """
import sys
from pyteomics import pepxml
for _ in pepxml.read(sys.argv[1], use_index=False): pass
"""
PYTEOMICS_MZID = """
import gzip, sys
from psims.controlled_vocabulary import ControlledVocabulary
from pyteomics import mzid
from gcpsm.modifications.vocabularies import vendored
cv = ControlledVocabulary.from_obo(gzip.open(vendored("psi-ms.obo.gz")))
for _ in mzid.MzIdentML(sys.argv[1], use_index=False, retrieve_refs=False, cv=cv): pass
"""
RIVALS = {
    "crema": "import sys, crema; crema.read_pepxml(sys.argv[1], 'DECOY_')",
    "mokapot": "import sys, mokapot; mokapot.read_pepxml(sys.argv[1], decoy_prefix='DECOY_', to_df=True)",
}
ARRAYS = """
import sys, timeit, numpy
from benchmarks.inputs import scores
from gcpsm import stats
data = scores(int(sys.argv[2]), 0)
for call in (lambda: getattr(stats, sys.argv[1])(*data), lambda: numpy.argsort(data[0])):
    print(min(timeit.repeat(call, number=1, repeat=3)))
"""


def pepxml(bench):
    path = bench.input("pepxml", 400)
    ours = bench.gcpsm(path)
    faster("400 MB pepXML, against pyteomics", ours, python(PYTEOMICS_PEPXML, path), 10)
    for name, code in RIVALS.items() if bench.rivals else ():
        faster(f"400 MB pepXML, against {name}", ours, measure(bench.rivals, "-c", code, path), 1)


def mzid(bench):
    path = bench.input("mzid", 200)
    faster("200 MB mzIdentML, against pyteomics", bench.gcpsm(path), python(PYTEOMICS_MZID, path), 8)


def tsv(bench):
    path = bench.input("tsv", 5e6)
    ours = bench.gcpsm(path)
    within("5M rows of TSV, against read_csv and argsort", ours, python(FLOOR, path, "score", repeats=3), 2)
    within("5M rows of TSV, against 0.5M", ours, bench.gcpsm(bench.input("tsv", 5e5)), 12)
    extra = bench.gcpsm(path, report=True).seconds - ours.seconds
    show("The report on 5M rows", f"{extra:+.1f} s", "at most 3 s", extra <= 3)


def pfind(bench):
    floor = python(FLOOR, bench.input("pfind", 5e6, 0), "Final_Score", repeats=3)
    for wide_every, rows in enumerate(("19 fields", "27 fields", "19 and 27 fields mixed")):
        ours = bench.gcpsm(bench.input("pfind", 5e6, wide_every))
        within(f"5M rows of pFind, {rows}, against that floor on 19", ours, floor, 3)


def arrays(bench):
    for name, rows, bar in (("grouped_competition", 1e7, 3), ("budget", 1e7, 5), ("group_walk", 1e6, 30)):
        printed = subprocess.check_output([sys.executable, "-c", ARRAYS, name, str(int(rows * bench.scale))])
        within(f"`{name}` on {rows / 1e6:g}M, against argsort", *(Run(float(x), 0) for x in printed.split()), bar)


def help_text(_):
    ours = measure(Path(sys.executable).with_name("gcpsm"), "--help", repeats=20)
    within("`gcpsm --help`, against importing click", ours, python("import click", repeats=20), 2)


def xml_memory(bench):
    ours = bench.gcpsm(bench.input("pepxml", 4000), repeats=1)
    show("4 GB pepXML", f"{ours.gigabytes:.2f} GB, in {ours.seconds:.0f} s", "under 1 GB", ours.gigabytes < 1)
    within("4 GB pepXML, against 400 MB", ours, bench.gcpsm(bench.input("pepxml", 400)), 12)


def parquet(bench):
    paths = sorted(bench.input("parquets", 1e8).iterdir())
    ours = bench.gcpsm(*paths, "--format", "parquet", report=True, repeats=1)
    result = f"{ours.gigabytes:.1f} GB, in {ours.seconds:.0f} s"
    show("100M PSMs in 200 Parquet files, with the report", result, "under 8 GB", ours.gigabytes < 8)


CASES = {
    "pepxml": pepxml,
    "mzid": mzid,
    "tsv": tsv,
    "pfind": pfind,
    "arrays": arrays,
    "help": help_text,
    "rescoring": rescoring.speed,
    "rescoring_memory": rescoring.memory,
    "xml_memory": xml_memory,
    "parquet": parquet,
}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*CASES, "peers"], default=list(CASES))
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every input, for a quick look")
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="keeps about 15 GB of inputs")
    parser.add_argument("--rivals", help="a Python that has crema-ms and mokapot")
    parser.add_argument("--ristretto", help="a Python that has ristretto-ms")
    parser.add_argument("--shared", type=Path, default=os.environ.get("GCPSM_SHARED"), help="the public search results")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(given.folder, given.scale, given.rivals, given.ristretto, given.shared)
    if given.only == ["peers"]:
        sys.exit(rescoring.counts(bench))
    print(f"Scale {given.scale:g}, on {os.cpu_count()} cores.\n\n| work | result | bar | |\n|---|---|---|---|")
    for case in given.only:
        CASES[case](bench)
