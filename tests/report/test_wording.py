"""Pages are for readers who have neither the machine nor the command line."""

import re
from datetime import date
from pathlib import Path

import pytest

from gcpsm.report.wording import breakable, for_a_reader
from tests.support import psms, run, save


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("my data/a b.tsv: it is odd. Choose another --score.", "a b.tsv: it is odd."),
        ("Cannot open '/srv/x/y.tsv' or C:\\lab\\z.tsv at 5 m/z.", "Cannot open 'y.tsv' or z.tsv at 5 m/z."),
        ("The true FDR is higher: see --ratio.", "The true FDR is higher."),
        ("It is odd. If so, leave out --chimeric: why. If not, name the runs. It is kept.", "It is odd. It is kept."),
        ("It has no decoys. mokapot writes them (--keep_decoys). Give it with --decoys.", "It has no decoys."),
        ("--rescore leaves the score as it is.", "Rescoring leaves the score as it is."),
        ("One group's --ratio does not apply.", "One group's ratio setting does not apply."),
        ("--feature has no effect without --rescore.", ""),
        ("Groups a--b and --x are odd.", "Groups a--b and --x are odd."),
    ],
)
def test_a_message_keeps_its_finding(message, expected):
    assert for_a_reader(message, ["./my data/a b.tsv"]) == expected


def test_names_break_between_their_parts_and_stay_text():
    assert breakable("Oxidation[M];<b>") == "Oxidation[M];<wbr>&lt;b&gt;"
    assert breakable("Gln->pyro-Glu") == '<span class="whole">Gln-&gt;pyro-Glu</span>'


def test_no_page_has_a_folder_or_a_flag():
    frame = psms()
    odd = save(frame.drop(columns="modifications").assign(score=-frame.score), "private folder/odd.tsv").resolve()
    save(frame[~frame.is_decoy], "private folder/bare.tsv")
    options = ["--flr", 0.1, "--rescore", "--title", "Plate <7>"]
    assert "--" in run("filter", odd, *options, "-o", "out/filter").stderr
    run("compare", odd, "-o", "out/compare")
    run("batch", odd.parent, *options, "--threads", 1, "-o", "out/batch", status=1)
    pages = {path.name: path.read_text("utf-8").partition("<body>")[2] for path in Path("out").rglob("*.html")}
    assert len(pages) == 4
    for page in pages.values():
        assert "looks wrong" in page.replace("<wbr>", "")
        assert "private" not in page
        assert not re.search(r"--(?!part)[a-z]", page)
        assert f"<time>{date.today().year}" in page
    assert "<h1>Plate &lt;7&gt;</h1>" in pages["filter.report.html"]
    assert "<h1>Plate &lt;7&gt;</h1>" in pages["batch.report.html"]
    assert "<h1>Plate &lt;7&gt;: odd</h1>" in pages["odd.report.html"]
