"""Faults of Windows and of network drives, made by patching the system's calls."""

import errno
import os
import signal
from pathlib import Path

import pytest

from gcpsm.support.paths import file_identity
from gcpsm.writers import multiqc
from tests.support import psms, refusal, run, save


def snapshot():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


def lock(monkeypatch, name, as_source=True):
    replace = os.replace

    def guarded(source, target):
        if Path(target).name == name or (as_source and Path(source).name == name):
            denied()
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


@pytest.mark.parametrize("hard_links", [True, False])
@pytest.mark.parametrize("locked", ["out.psms.tsv", "out.groups.tsv", "out_mqc.json"])
def test_a_locked_output_is_named_and_nothing_changes(locked, hard_links, monkeypatch):
    run("filter", save(psms()), "-o", "out", "--no-report")
    before = snapshot()
    lock(monkeypatch, locked)
    if not hard_links:
        monkeypatch.setattr(os, "link", denied)
    message = run("filter", "input.tsv", "-o", "out", "--no-report", "--all", "--fdr", 0.05, status=1).stderr
    assert f"{locked} cannot be written" in message
    assert "open in another program" in message
    assert "space" not in message
    assert snapshot() == before


def test_a_failed_roll_back_is_admitted(monkeypatch):
    run("filter", save(psms()), "-o", "out", "--no-report")
    before = Path("out.groups.tsv").read_bytes()
    lock(monkeypatch, "out.groups.tsv", as_source=False)
    monkeypatch.setattr(os, "link", denied)
    assert "do not use out.groups.tsv" in run("filter", "input.tsv", "-o", "out", "--no-report", status=1).stderr
    assert [path.read_bytes() for path in Path().glob(".gcpsm-*")] == [before]


def test_a_folder_that_denies_writes_is_tried_once(monkeypatch):
    path, tries, real_open = save(psms()), [], Path.open

    def guarded(self, mode="r", *arguments, **options):
        if "x" in mode:
            tries.append(self)
            denied()
        return real_open(self, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded)
    assert "Permission denied. Choose another --output" in refusal(path)
    assert len(tries) == 1


@pytest.fixture
def no_inodes(monkeypatch):
    real_stat = os.stat

    def stat(*arguments, **options):
        mode, _, *rest = real_stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", stat)


def test_without_inodes_outputs_are_replaced_and_inputs_are_not(no_inodes):
    path, other = save(psms(), "x.psms.tsv"), save("earlier", "out.psms.tsv")
    assert path.stat().st_ino == 0
    assert file_identity(path) == file_identity(path.absolute()) != file_identity(other)
    run("filter", path, "-o", "out", "--no-report")
    assert other.read_text() != "earlier"
    assert "is an input" in run("filter", path, "-o", "x", status=1).stderr


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no SIGHUP")
@pytest.mark.parametrize("nohup", [False, True])
def test_a_hangup_leaves_no_partial_file_and_nohup_holds(nohup, monkeypatch):
    path = save(psms())
    monkeypatch.setattr(multiqc, "content", lambda *_: signal.raise_signal(signal.SIGHUP))
    handler = signal.signal(signal.SIGHUP, signal.SIG_IGN if nohup else lambda *_: None)
    try:
        run("filter", path, "-o", "out", "--no-report", status=0 if nohup else 130)
    finally:
        signal.signal(signal.SIGHUP, handler)
    assert not list(Path().glob(".gcpsm-*"))
    assert Path("out.psms.tsv").exists() == nohup


def test_standard_output_is_refused():
    assert "cannot be standard output" in run("filter", save(psms()), "-o", "-", status=2).stderr


def test_without_inodes_only_one_file_is_given_twice(no_inodes):
    first, second = save(psms(), "a.tsv"), save(psms(seed=1, run="b"), "b.tsv")
    run("filter", first, second, "--no-report")
    assert "given twice" in refusal(first, first.absolute())
