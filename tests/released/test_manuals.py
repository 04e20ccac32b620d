"""The examples of a release's manual still run, and print what it said."""

import json
from pathlib import Path

import pytest

from tests.manual import ROOT, Block, blocks_of, files_in, run_block

MANUALS = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(Path(__file__).parent.glob("*/manual.json"))
}

# The examples that docs/changelog.md says no longer run, or now print something else.
# Each is (release, page, some text of its block), and must fail.
WITHDRAWN = []


def is_unchanged(page, blocks, files):
    """Are the blocks, and the files that they name, those of today's page?"""
    today = files_in(ROOT)
    named = [name for name in files if any(name in block.code for block in blocks)]
    return (
        (ROOT / page).exists()
        and blocks_of(ROOT / page) == blocks
        and all(files[name] == today.get(name) for name in named)
    )


@pytest.mark.parametrize(
    ("release", "page"),
    [(release, page) for release in MANUALS for page in MANUALS[release]["pages"]],
)
def test_examples(release, page, tmp_path, monkeypatch):
    files = MANUALS[release]["files"]
    blocks = list(map(Block._make, MANUALS[release]["pages"][page]))
    if is_unchanged(page, blocks, files):
        pytest.skip("tests/test_docs.py runs the same examples")
    (examples := tmp_path / "examples").mkdir()
    for name, text in files.items():
        (examples / name).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    withdrawn = [text for *where, text in WITHDRAWN if where == [release, page]]
    names = {"__name__": "__main__"}
    for block in blocks:
        if any(text in block.code for text in withdrawn):
            with pytest.raises(Exception):  # noqa: B017
                run_block(block, names, examples)
        else:
            run_block(block, names, examples)
