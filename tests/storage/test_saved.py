import json
import os

import pytest
from hypothesis import given

import bicliques as bq
from bicliques import testing
from bicliques.core.limits import LIMITS

LABELS = [1, "1", (1,), (1, ("é", 10**30)), (), ']]\\"[[']
COVER = bq.Cover(LABELS, [(LABELS[:2], LABELS[3:])])
# Files of format version 1. Every later release must read these, as they are.
HEAD = '{"format": "bicliques", "version": 1, '
VERSION_1 = {
    '"kind": "cover", "nodes": [1, "b", [3, 4]], "levels": [[[0], [1, 2]]], '
    '"checksum": "185c66c5"}': bq.Cover([1, "b", (3, 4)], [({1}, {"b", (3, 4)})]),
    '"kind": "disjunction", "nodes": ["a", "b"], "sets": [[0], [1]]}': bq.Disjunction(
        "ab"
    ),
    '"kind": "disjunction", "nodes": [1, 2, 3], "windows": 2}': bq.sos2(3),
    '"kind": "disjunction", "nodes": [1, 2, 3], "subsets": 2}': bq.cardinality(3, 2),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


@given(testing.composed_covers().map(lambda pair: pair[0]) | testing.disjunctions())
def test_values_come_back_equal(tmp_path_factory, value):
    bq.save(value, path := tmp_path_factory.getbasetemp() / "value.json")
    assert bq.load(path) == value
    assert bq.load(path).nodes == value.nodes


@pytest.mark.parametrize(
    "value",
    [
        COVER,
        bq.Cover([]),
        bq.sos2(1),
        bq.cardinality(100, 50),
        bq.grid_triangulation(3, 4),
    ],
)
def test_labels_and_structure_come_back(path, value):
    bq.save(value, str(path))
    assert (bq.load(path), type(bq.load(path))) == (value, type(value))


@pytest.mark.parametrize(("text", "value"), VERSION_1.items())
def test_version_1_is_read(path, text, value):
    path.write_text(HEAD + text)
    assert bq.load(path) == value


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_saved_again_on_windows_is_read(path, encoding):
    bq.save(COVER, path)
    text = json.dumps(json.loads(path.read_text()), indent=4, ensure_ascii=False)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert bq.load(path) == COVER


@pytest.mark.parametrize("label", [1.5, None, True, frozenset(), (1, b"x")])
def test_other_labels_are_refused_and_the_old_file_stays(path, label):
    path.write_text("old")
    with pytest.raises(bq.WrongType, match="cannot be saved"):
        bq.save(bq.Cover([label]), path)
    assert path.read_text() == "old"


def test_a_failed_write_leaves_the_old_file_and_no_other(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(bq.FileError, match="No space"):
        bq.save(COVER, path)
    assert [p.read_text() for p in path.parent.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("{", "not valid JSON"),
        ("[1]", "no saved value"),
        pytest.param("[" * 100_000, "nesting", id="deep"),
        ('{"format": "bicliques", "version": 4}', "newer"),
        (HEAD + '"version": 1}', "twice"),
        (HEAD + '"kind": "graph", "nodes": []}', "must be a"),
        (HEAD + '"kind": "cover", "nodes": [1, 1], "levels": []}', "twice"),
        (HEAD + '"kind": "cover", "nodes": [NaN], "levels": []}', "a label"),
        (
            HEAD + '"kind": "cover", "nodes": [1, 2], "levels": [[[0], [-1]]]}',
            "position",
        ),
        (HEAD + '"kind": "cover", "nodes": [1, 2], "levels": [[[0]]]}', "pair"),
        (HEAD + '"kind": "disjunction", "nodes": [1], "windows": 2}', "cannot be 2"),
    ],
)
def test_a_bad_file_gets_one_clear_line(path, text, message):
    path.write_text(text)
    with pytest.raises(bq.InvalidFile, match=message) as caught:
        bq.load(path)
    assert str(caught.value).startswith(str(path))
    assert "\n" not in str(caught.value)


def test_no_damaged_byte_gives_another_value(path):
    bq.save(cover := bq.covers.gray_code(5), path)
    data, refused = path.read_bytes(), 0
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]):
            path.write_bytes(damaged)
            try:
                assert bq.load(path) == cover
            except bq.InvalidFile:
                refused += 1
    assert refused == 2 * len(data) - 1  # all but the loss of the last newline


def test_missing_and_oversized_files(path, monkeypatch):
    with pytest.raises(OSError, match="cannot read"):
        bq.load(path)
    bq.save(COVER, path)
    monkeypatch.setitem(LIMITS, "file", 50)
    with pytest.raises(bq.InvalidFile, match="'file' limit"):
        bq.load(path)


def test_a_cover_without_its_derivation_is_still_known_to_be_no_model(path):
    """Any three of the five nodes are infeasible, and the file names one such set."""
    bq.save(bq.find_cover(bq.cardinality(5, 2)), path)
    fields = json.loads(path.read_text())
    del fields["derivation"], fields["checksum"]
    path.write_text(json.dumps(fields))
    for _ in range(2):
        cover = bq.load(path)
        assert cover.derivation.allowed == set(fields["allows"])
        part = bq.restrict(cover, set(cover.nodes) - {fields["allows"][0]})
        assert part.derivation.allowed is not None
        bq.save(part, path)
        assert bq.load(path).derivation.allowed is not None
        bq.save(cover, path)
