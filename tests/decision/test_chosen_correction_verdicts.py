"""--correction K. The three groups here have a proved K of 2.5."""

import json
from pathlib import Path

import pytest

import gcpsm
from tests.support import psms, refusal, run, save, summary, table

OPTIONS = ("--min-group-size", 0, "--fdr", 0.05)
VOID = "No guarantee: the correction K = 1.47 is below 2.5, the proved K for 3 groups."


@pytest.fixture
def search():
    return save(psms())


def test_below_the_proved_k_every_output_says_so(search):
    result = run("filter", search, *OPTIONS, "--correction", 1.47, "-o", "out")
    found = json.loads(Path("out.summary.json").read_text())
    assert f"\n{VOID} Accepted" in result.stdout
    assert found["guarantee"] == VOID
    assert found["correction_factor"] == 1.47
    assert found["accepted"] > summary(search, *OPTIONS, prefix="proved")["accepted"]
    page = Path("out.report.html").read_text()
    assert f"with the correction set to K = 1.47. {VOID}" in page
    assert "This controls" not in page
    assert VOID in run("filter", search, *OPTIONS, "--correction", 1.47, "-q", "--no-report").stderr


@pytest.mark.parametrize(("k", "stands"), [(2.4999, False), (2.5, True), (7, True)])
def test_the_guarantee_stands_from_the_proved_k_on(search, k, stands):
    found = summary(search, *OPTIONS, "--correction", k)
    assert found["guarantee"].startswith("FDR ≤ 5%" if stands else "No guarantee")
    assert any("No guarantee" in warning for warning in found["warnings"]) != stands


def test_the_proved_k_is_that_of_the_runs_own_groups(search):
    assert summary(search, "--correction", 1, "--group-by", "none")["guarantee"].startswith("FDR ≤")
    assert summary(search, *OPTIONS, "--correction", 2.5, "--ratio", 2)["guarantee"].startswith("No guarantee")


def test_a_config_a_summary_and_python_take_the_number(search):
    first = summary(search, *OPTIONS, "--correction", 1.47)
    assert summary(search, "--config", "out.summary.json", prefix="again") == first
    assert summary(search, *OPTIONS, "--config", save("correction = 1.47", "k.toml"), prefix="toml") == first
    with pytest.warns(UserWarning, match="No guarantee"):
        result = gcpsm.filter(search, fdr=0.05, min_group_size=0, correction=1.47)
    assert result.psms.accepted.sum() == first["accepted"]


def test_peptides_lose_the_guarantee_too(search):
    peptides = summary(search, *OPTIONS, "--correction", 1.47, "--peptides")["levels"]["peptides"]
    assert (peptides["guarantee"], peptides["rate"]) == (VOID, "estimated")


@pytest.mark.parametrize("method", ["gc", "budget"])
@pytest.mark.parametrize("k", [1.47, 2.5])
def test_compare_voids_only_the_gc_row(search, method, k):
    result = run("compare", search, *OPTIONS, "--method", method, "--correction", k, "--no-report", "-o", "out")
    said = table("out.compare.tsv").set_index("method").guarantee
    line = next(line for line in result.stdout.splitlines() if line.startswith("gc "))
    assert said["budget"].startswith("FDR ≤")
    assert (said["gc"] == VOID) == ("No guarantee" in line) == result.stderr.count(VOID) == (k < 2.5)


def test_another_method_ignores_it(search):
    found = summary(search, "--method", "budget", "--correction", 1.47)
    assert found["guarantee"].startswith("FDR ≤")
    assert "--correction has no effect on --method budget." in found["warnings"]


@pytest.mark.parametrize("bad", ["0", "-2", "nan", "inf", "1e300", "1,47", "tigth", ""])
def test_a_bad_value_is_refused(search, bad):
    message = refusal(search, f"--correction={bad}", status=2)
    assert f"--correction: {bad!r} is not one of tight," in message
    assert "or a number from 0.001" in message
