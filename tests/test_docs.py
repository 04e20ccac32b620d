"""Every example in the manual runs, and prints what the manual says."""

import re
import subprocess
import sys

import pytest

import bicliques as bq
from bicliques import testing
from bicliques.core.limits import LIMITS
from tests.manual import ROOT, blocks_of, page_name, pages_in, run_block

PAGES = pages_in(ROOT)


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=page_name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks_of(page):
        run_block(block, names, ROOT / "docs/examples")


def test_every_example_script_is_run_by_a_page():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    run = set(re.findall(r"\$ python docs/examples/(\w+\.py)", text))
    assert run == {path.name for path in (ROOT / "docs/examples").glob("*.py")}


@pytest.mark.parametrize(
    "name",
    [
        "build",
        "depth",
        "discovery",
        "files",
        "hard",
        "last_run",
        "proofs",
        "public",
        "scale",
        "sets",
        "solve",
        "structure",
        "sums",
        "symbolic",
        "valve",
        "written",
        "whole",
        "wide",
    ],
)
def test_a_benchmark_prints_its_table(name):
    command = [sys.executable, "-m", f"tests.benchmarks.{name}", "--quick"]
    rows = subprocess.check_output(command, cwd=ROOT, text=True).count("|\n")
    assert rows >= 3


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page, link)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"\W+", "-", h.lower()) for h in headings]


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [*bq.__all__, *bq.covers.__all__, *testing.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []


def test_the_limits_are_those_of_the_code():
    text = (ROOT / "docs/limits.md").read_text("utf-8")
    found = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text, re.M)
    assert {name: int(size.replace(",", "")) for name, size in found} == LIMITS


def test_the_paper_s_results_name_tests_that_exist():
    text = (ROOT / "docs/paper.md").read_text("utf-8")
    named = re.findall(r"`([\w/]+)\.py::(\w+)`", text)
    assert named
    for path, test in named:
        assert f"def {test}(" in (ROOT / f"tests/{path}.py").read_text("utf-8")


def test_the_trusted_files_are_as_long_as_the_manual_says():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = re.findall(r"^\| .* \| `(\w+)/` (.*) \| ([\d,]+) \|$", text, re.M)
    assert rows
    for folder, names, said in rows:
        files = (ROOT / f"bicliques/{folder}/{x}.py" for x in re.findall(r"\w+", names))
        lines = sum(path.read_text("utf-8").count("\n") for path in files)
        assert abs(lines - int(said.replace(",", ""))) <= 100, (names, lines)
