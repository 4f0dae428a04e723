"""The Python API."""

from pathlib import Path

import pandas as pd
import pytest

import gcpsm
from tests.support import EXAMPLE, outputs, psms, run


def test_the_python_api():
    frame = gcpsm.read(EXAMPLE)
    assert list(frame.columns[:8]) == [
        "run",
        "spectrum",
        "charge",
        "peptide",
        "modifications",
        "proteins",
        "is_decoy",
        "score",
    ]
    result = gcpsm.filter(frame, group_by="modification", fdr=0.01)
    pd.testing.assert_frame_equal(result.accepted, gcpsm.filter(EXAMPLE).accepted)
    assert result.groups.accepted.sum() == len(result.accepted) == result.summary["accepted"]
    assert Path("new/sample.report.html") in gcpsm.filter(EXAMPLE).write("new/sample", all=True)
    run("filter", EXAMPLE, "--all", "-o", "cli")
    assert outputs("new/sample") == outputs("cli")
    with pytest.raises(gcpsm.UsageError, match="Did you mean method"):
        gcpsm.filter(frame, methd="gc")
    with pytest.raises(gcpsm.UsageError, match="writes nothing"):
        gcpsm.filter(frame, output="out")
    with pytest.raises(gcpsm.InputError, match="no decoys"):
        gcpsm.filter(result.accepted)


@pytest.mark.parametrize("option", ["decoys", "pilot"])
def test_a_table_in_place_of_a_path_is_refused_in_one_line(option):
    with pytest.raises(gcpsm.UsageError, match=f"^--{option}: needs text or a file's path, not a table"):
        gcpsm.filter(psms(), **{option: psms()})
