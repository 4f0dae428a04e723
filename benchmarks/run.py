"""`make bench`: whole-process time and peak memory against each bar. Ratios are only ever taken within one run."""

import argparse
import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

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


class Run(NamedTuple):
    seconds: float
    gigabytes: float


def watch_memory(pid, done, sizes):
    """The kernel's own peak is that of one process. This adds up a process and its helpers."""
    while not done.wait(0.25):
        with suppress(OSError):
            family = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
            pages = sum(int(Path(f"/proc/{member}/statm").read_text().split()[1]) for member in family)
            sizes.append(pages * os.sysconf("SC_PAGE_SIZE"))


def measure(*command, repeats=1):
    """The fastest of `repeats`."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
        done, sizes = threading.Event(), [0]
        threading.Thread(target=watch_memory, args=(child.pid, done, sizes)).start()
        _, status, usage = os.wait4(child.pid, 0)
        done.set()
        if status:
            sys.exit(f"failed: {command}")
        runs.append(Run(time.perf_counter() - start, max(usage.ru_maxrss * 1024, *sizes) / 1e9))
    return min(runs)


def generate(name, path, size, *more):
    from benchmarks import inputs

    getattr(inputs, name)(path, size, *more)


class Bench:
    def __init__(self, folder, scale, rivals):
        self.folder, self.scale, self.rivals = folder, scale, rivals

    def input(self, name, size, *more):
        """Made in a child, since on Linux a child's peak memory starts from its parent's."""
        path = self.folder / "-".join(map(str, (name, f"{size * self.scale:g}", *more)))
        if not path.exists():
            unfinished = path.with_name(f"{path.name}.{os.getpid()}")
            child = multiprocessing.Process(target=generate, args=(name, unfinished, size * self.scale, *more))
            child.start()
            child.join()
            if child.exitcode:
                sys.exit(f"could not make {path}")
            unfinished.rename(path)
        return path

    def gcpsm(self, *arguments, report=False, repeats=3):
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        flags = ["--quiet", "-o", self.folder / "out" / "run", "--report" if report else "--no-report"]
        return measure(sys.executable, "-m", "gcpsm", "filter", *arguments, *flags, repeats=repeats)

    def pepxml(self):
        path = self.input("pepxml", 400)
        ours = self.gcpsm(path)
        faster("400 MB pepXML, against pyteomics", ours, python(PYTEOMICS_PEPXML, path), 10)
        for name, code in RIVALS.items() if self.rivals else ():
            faster(f"400 MB pepXML, against {name}", ours, measure(self.rivals, "-c", code, path), 1)

    def mzid(self):
        path = self.input("mzid", 200)
        faster("200 MB mzIdentML, against pyteomics", self.gcpsm(path), python(PYTEOMICS_MZID, path), 8)

    def tsv(self):
        path = self.input("tsv", 5e6)
        ours = self.gcpsm(path)
        within("5M rows of TSV, against read_csv and argsort", ours, python(FLOOR, path, "score", repeats=3), 2)
        within("5M rows of TSV, against 0.5M", ours, self.gcpsm(self.input("tsv", 5e5)), 12)
        extra = self.gcpsm(path, report=True).seconds - ours.seconds
        show("The report on 5M rows", f"{extra:+.1f} s", "at most 3 s", extra <= 3)

    def pfind(self):
        floor = python(FLOOR, self.input("pfind", 5e6, 0), "Final_Score", repeats=3)
        for wide_every, rows in enumerate(("19 fields", "27 fields", "19 and 27 fields mixed")):
            ours = self.gcpsm(self.input("pfind", 5e6, wide_every))
            within(f"5M rows of pFind, {rows}, against that floor on 19", ours, floor, 3)

    def arrays(self):
        for name, rows, bar in (("grouped_competition", 1e7, 3), ("budget", 1e7, 5), ("group_walk", 1e6, 30)):
            printed = subprocess.check_output([sys.executable, "-c", ARRAYS, name, str(int(rows * self.scale))])
            within(f"`{name}` on {rows / 1e6:g}M, against argsort", *(Run(float(x), 0) for x in printed.split()), bar)

    def help(self):
        ours = measure(Path(sys.executable).with_name("gcpsm"), "--help", repeats=20)
        within("`gcpsm --help`, against importing click", ours, python("import click", repeats=20), 2)

    def xml_memory(self):
        ours = self.gcpsm(self.input("pepxml", 4000), repeats=1)
        show("4 GB pepXML", f"{ours.gigabytes:.2f} GB, in {ours.seconds:.0f} s", "under 1 GB", ours.gigabytes < 1)
        within("4 GB pepXML, against 400 MB", ours, self.gcpsm(self.input("pepxml", 400)), 12)

    def parquet(self):
        paths = sorted(self.input("parquets", 1e8).iterdir())
        ours = self.gcpsm(*paths, "--format", "parquet", report=True, repeats=1)
        result = f"{ours.gigabytes:.1f} GB, in {ours.seconds:.0f} s"
        show("100M PSMs in 200 Parquet files, with the report", result, "under 8 GB", ours.gigabytes < 8)


python = partial(measure, sys.executable, "-c")


def show(work, result, bar, met):
    print(f"| {work} | {result} | {bar} | {'met' if met else '**missed**'} |", flush=True)


def faster(work, ours, theirs, bar):
    ratio = theirs.seconds / ours.seconds
    show(work, f"{ours.seconds:.3g} s against {theirs.seconds:.3g} s: {ratio:.1f}× as fast", f"{bar}×", ratio >= bar)


def within(work, ours, floor, bar):
    ratio = ours.seconds / floor.seconds
    show(work, f"{ours.seconds:.3g} s against {floor.seconds:.3g} s: {ratio:.1f}×", f"at most {bar}×", ratio <= bar)


if __name__ == "__main__":
    cases = ["pepxml", "mzid", "tsv", "pfind", "arrays", "help", "xml_memory", "parquet"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=cases, default=cases)
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every input, for a quick look")
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="keeps about 12 GB of inputs")
    parser.add_argument("--rivals", help="a Python that has crema-ms and mokapot")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    print(f"Scale {arguments.scale:g}, on {os.cpu_count()} cores.\n\n| work | result | bar | |\n|---|---|---|---|")
    for case in arguments.only:
        getattr(Bench(arguments.folder, arguments.scale, arguments.rivals), case)()
