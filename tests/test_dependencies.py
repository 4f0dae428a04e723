"""The two places where gcpsm leans on what a library does not promise."""

import gzip
from pathlib import Path
from types import SimpleNamespace

import pytest

from gcpsm.errors import GcpsmError
from gcpsm.modifications import vocabularies
from gcpsm.readers.formats.mzidentml.through_pyteomics import _mzid_converter
from gcpsm.readers.xml import through_pyteomics
from tests.support import hit, mzid, pepxml, query, read, save

ACETYL = '<Modification location="1" monoisotopicMassDelta="42.0106"/>'


@pytest.mark.parametrize(
    "text",
    [
        pepxml([query("a", hit("AMK", ["P1", "P2"], masses={2: 147.0354})), query("b", hit(proteins=["DECOY_P"]))]),
        mzid([{"spectrum": "a", "modification": ACETYL}, {"spectrum": "b", "protein": "D", "flag": "true"}]),
    ],
    ids=["pepXML", "mzIdentML"],
)
def test_pyteomics_without_its_private_method(text, monkeypatch):
    expected = read(save(text), reader="pyteomics")
    monkeypatch.setattr(through_pyteomics, "_SHORTCUT", "_gone")
    _mzid_converter.cache_clear()
    try:
        assert read("input.tsv", reader="pyteomics").equals(expected)
    finally:
        _mzid_converter.cache_clear()


@pytest.fixture
def other_psims(monkeypatch):
    spec = SimpleNamespace(origin="psims/__init__.py")
    monkeypatch.setattr(vocabularies, "importlib", SimpleNamespace(util=SimpleNamespace(find_spec=lambda _: spec)))
    vocabularies._text.cache_clear()
    yield
    vocabularies._text.cache_clear()


def test_a_vocabulary_that_psims_has_moved(other_psims):
    save(gzip.compress(b'\n[Term]\nid: MOD:1\nxref: DiffMono: "1.5"\n\n'), "psims/data/psi-mod.obo.gz")
    assert vocabularies.psi_mod_mass.__wrapped__("MOD:1") == 1.5


@pytest.mark.parametrize("content", [None, b"not gzip", gzip.compress(b"<another_layout/>")], ids=range(3))
def test_a_vocabulary_that_is_gone_or_changed(content, other_psims):
    for name in ("unimod_tables.xml.gz", "psi-mod.obo.gz") if content else ():
        save(content, Path("psims", name))
    with pytest.raises(GcpsmError, match="as psims ships it"):
        vocabularies.unimod.__wrapped__()
    with pytest.raises(GcpsmError, match="as psims ships it"):
        vocabularies.psi_mod_mass.__wrapped__("MOD:1")
