"""Covers and disjunctions as versioned JSON. docs/files.md has the format."""

import json
import os
import re
import unicodedata
import warnings
import zlib
from typing import Any, TypeAlias, get_args

import numpy as np

from bicliques.constraints.recognise import as_grid
from bicliques.core import files, words
from bicliques.core.arguments import wrong_type
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import (
    BicliquesError,
    FileError,
    InvalidFile,
    InvalidInput,
    WrongType,
)
from bicliques.core.families import Subsets, Windows
from bicliques.core.files import as_path, replacing
from bicliques.core.limits import LIMITS, check_limit
from bicliques.core.marks import UNKNOWN_SET, Origin
from bicliques.core.nodes import Node, Nodes, in_order, show
from bicliques.storage.steps import (
    decoded,
    encoded,
    has_ranges_for_labels,
    replayed,
    replayed_for_every_size,
    steps_of,
)
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.graph import SymbolicGraph

VERSION = 3
_ORDINARY = 2  # an ordinary value needs no more, and so older releases still read it
_FORMULAS = {"windows": Windows, "subsets": Subsets}


Saved: TypeAlias = Cover | Disjunction | SymbolicCover | SymbolicGraph


def save(thing: Saved, path: str | os.PathLike[str]) -> None:
    """Write a cover, a disjunction or a symbolic value. The file is replaced whole, or
    not at all. No file keeps a proof.

    Labels must be integers, strings, or tuples of labels. A cover keeps its derivation,
    or else there is a warning.
    """
    if not isinstance(thing, Saved):
        raise wrong_type("thing", thing, *get_args(Saved))
    data = (
        _ordinary(thing) if isinstance(thing, Cover | Disjunction) else _symbolic(thing)
    )
    with replacing(path) as draft:
        draft.write_bytes(data)


def _symbolic(thing: SymbolicCover | SymbolicGraph) -> bytes:
    fields = {"format": "bicliques", "version": VERSION, "kind": "symbolic"}
    data = _text(fields | {"derivation": steps_of(thing)})
    _value(_parse(data))  # what cannot be loaded is not saved
    return data


def _ordinary(thing: Cover | Disjunction) -> bytes:
    if isinstance(thing, Cover):
        _check_size(thing)
    for node in thing.nodes:
        _check_label(node, node, LIMITS["nesting"] - 2)
    kind = "cover" if isinstance(thing, Cover) else "disjunction"
    fields: dict[str, Any] = {"format": "bicliques", "version": _ORDINARY, "kind": kind}
    fields["nodes"] = thing.nodes
    if isinstance(thing, Cover):
        fields["levels"] = [
            [np.flatnonzero(level == side).tolist() for side in (words.A, words.B)]
            for level in thing.sides
        ]
        if (allowed := thing.derivation.allowed) is not None:
            fields["allows"] = list(map(_shown, in_order(allowed)))
    elif isinstance(thing.family, Windows | Subsets):
        fields[type(thing.family).__name__.lower()] = thing.family.k
    else:
        fields["sets"] = thing.family.listed().lists()
    return _derived(fields, thing) if isinstance(thing, Cover) else _text(fields)


def _check_size(cover: Cover) -> None:
    """Refuse a vast file before its text is made."""
    positions = np.arange(len(cover.nodes))
    digits = 1 + np.log10(np.maximum(positions, 1)).astype(int)
    written = np.count_nonzero(cover.sides, axis=0) @ (digits + 1)
    check_limit("file", int(written), "bytes or more")


def _text(fields: dict[str, Any]) -> bytes:
    written = {key: _compact(value) for key, value in fields.items()}
    if "derivation" in fields:
        steps = ",\n    ".join(map(_compact, fields["derivation"]))
        written["derivation"] = f"[\n    {steps}\n  ]"
    written["checksum"] = _compact(_checksum(fields))
    lines = (f'  "{key}": {text}' for key, text in written.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    check_limit("file", len(data), "bytes")
    return data


def _shown(label: Node) -> Any:
    """A label that is only ever shown can be saved as its text."""
    try:
        return encoded(label)
    except WrongType:
        return show(label)


def _check_label(label: Node, node: Node, room: int) -> None:
    if type(label) is tuple and room:
        for entry in label:
            _check_label(entry, node, room - 1)
    elif type(label) not in (int, str):
        raise WrongType(
            f"node {show(node):.80} cannot be saved: a label must be an integer, a "
            f"string, or a tuple of labels nested at most {LIMITS['nesting'] - 2} deep"
        )


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _checksum(fields: dict[str, Any]) -> str:
    content = {key: value for key, value in fields.items() if key != "checksum"}
    return f"{zlib.crc32(_compact(content).encode()):08x}"


def load(path: str | os.PathLike[str]) -> Any:
    """Read what `save` wrote. No code is run; a bad file raises `InvalidFile`."""
    return _read(path, bare_lists=False)


def load_sets(path: str | os.PathLike[str]) -> Disjunction:
    """Read a JSON list of alternatives, or a saved disjunction."""
    if not isinstance(found := _read(path, bare_lists=True), Disjunction):
        kind = "a cover" if isinstance(found, Cover) else "for every size"
        raise InvalidFile(f"{os.fspath(path)}: this is {kind}, not a list of sets")
    return found


def _read(path: str | os.PathLike[str], bare_lists: bool) -> Saved:
    try:
        with as_path(path).open("rb") as file:
            data = file.read(LIMITS["file"] + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"cannot read {os.fspath(path)}: {reason}") from error
    try:
        found = _parse(data)
        if bare_lists and isinstance(found, list):
            each = enumerate(found)
            return Disjunction(
                map(_composed, map(_label, _list(f"alternative {i}", s)))
                for i, s in each
            )
        return _value(found)
    except BicliquesError as error:
        raise InvalidFile(f"{os.fspath(path)}: {error}") from None


def _parse(data: bytes) -> Any:
    check_limit("file", len(data), "bytes or more")
    text = files.decoded(data)
    # Python's parser recurses, so first count the brackets that are outside strings.
    brackets = re.sub(r'"(?:[^"\\]++|\\.?)*+"?|[^][{}"]+', "", text).encode()
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{")).view(np.int8)
    deepest = int(np.cumsum(2 * opens - 1, dtype=np.int32).max(initial=0))
    check_limit("nesting", deepest, "levels of nesting")
    try:
        return json.loads(text, object_pairs_hook=_fields)
    except ValueError as error:
        raise InvalidInput(f"this is not valid JSON: {error}") from None


def _fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return fields


def _value(fields: Any) -> Saved:
    if not isinstance(fields, dict) or fields.get("format") != "bicliques":
        raise InvalidInput('this is no saved value: it lacks "format": "bicliques"')
    if type(version := fields.get("version")) is not int or version < 1:
        raise InvalidInput("its version must be a positive integer")
    if version > VERSION:
        raise InvalidInput(
            f"it has format version {version}, newer than the {VERSION} that this "
            "release reads; upgrade bicliques"
        )
    if "checksum" in fields and fields["checksum"] != _checksum(fields):
        raise InvalidInput(
            "it is damaged, for its checksum is wrong; after a deliberate edit, "
            'delete "checksum"'
        )
    if version > _ORDINARY and fields.get("kind") == "symbolic":
        if set(fields) - {"format", "version", "kind", "checksum"} != {"derivation"}:
            raise InvalidInput(
                'a symbolic value has a "derivation", and no other field'
            )
        return replayed_for_every_size(_list("derivation", fields["derivation"]))
    nodes = Nodes.of(list(map(_label, _list("nodes", fields.get("nodes")))))
    common = {"format", "version", "kind", "nodes", "checksum"}
    if version > 1 and fields.get("kind") == "cover":
        common |= {"derivation", "allows"}
    content = (fields.get("kind"), *set(fields) - common)
    if content == ("cover", "levels"):
        return _cover(nodes, fields)
    if content == ("disjunction", "sets"):
        sets = [_members(nodes, members) for members in _list("sets", fields["sets"])]
        found = Disjunction(sets, nodes)
        grid, _ = as_grid(found) or (found, None)
        return grid if (grid.nodes, grid.family) == (nodes, found.family) else found
    for formula, family in _FORMULAS.items():
        if content == ("disjunction", formula):
            # Subsets of one node, or of all of them, are saved as windows.
            sizes = (
                range(2, len(nodes)) if family is Subsets else range(1, len(nodes) + 1)
            )
            if type(k := fields[formula]) is not int or k not in sizes:
                raise InvalidInput(
                    f"{formula} cannot be {k!r:.40} for {len(nodes)} nodes"
                )
            return Disjunction.implicit(nodes, family(len(nodes), k))
    raise InvalidInput(
        'it must be a "cover" with "levels", or a "disjunction" with one of "sets", '
        '"windows" and "subsets", and have no other field'
    )


def _list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InvalidInput(f"{name} must be a list, not {json.dumps(value):.40}")
    return value


def _label(value: Any) -> Node:
    if isinstance(value, list):
        return tuple(map(_label, value))
    if type(value) not in (int, str):
        raise InvalidInput(
            f"a label is an integer, a string or a list, not {json.dumps(value):.40}"
        )
    return value


def _composed(label: Node) -> Node:
    """An accented letter may be typed as one character or as two, which look alike."""
    if isinstance(label, tuple):
        return tuple(map(_composed, label))
    return unicodedata.normalize("NFC", label) if isinstance(label, str) else label


def _members(nodes: Nodes, positions: Any) -> list[Node]:
    for v in _list("a set of nodes", positions):
        if type(v) is not int or not 0 <= v < len(nodes):
            raise InvalidInput(f"{json.dumps(v):.40} is not the position of a node")
    return [nodes[v] for v in positions]


def _derived(fields: dict[str, Any], cover: Cover) -> bytes:
    """With the derivation, if `load` takes that."""
    try:
        data = _text(fields | {"derivation": steps_of(cover)})
        _value(_parse(data))
    except BicliquesError as error:
        data, message = _text(fields), "the cover is saved without its derivation"
        warnings.warn(f"{message}, since {error}", stacklevel=3)
    return data


def _cover(nodes: Nodes, fields: dict[str, Any]) -> Cover:
    levels = _list("levels", fields["levels"])
    sides = ([_members(nodes, s) for s in _list("a level", level)] for level in levels)
    cover = Cover(nodes, sides).noting(title="loaded")  # type: ignore[arg-type]
    if "derivation" in fields:
        try:
            cover = _rebuilt(cover, _list("derivation", fields["derivation"]))
        except InvalidInput:
            # Release 0.3.0 wrote a label such as range(0, 9, 3) without its step.
            if "checksum" not in fields or not has_ranges_for_labels(
                fields["derivation"]
            ):
                raise
            doubt = "the cover is loaded without its derivation, whose labels were lost"
            warnings.warn(doubt, stacklevel=5)
    if "allows" not in fields:
        return cover.despite(None)
    try:
        return _marked(cover, decoded({"set": _list("allows", fields["allows"])}))
    except (TypeError, ValueError):
        raise InvalidInput("allows must be a list of labels") from None


def _rebuilt(cover: Cover, steps: list[Any]) -> Cover:
    derived = replayed(steps, len(cover.nodes))
    if derived is None or derived != cover:
        raise InvalidInput(
            "its derivation does not give its nodes and levels; after a deliberate "
            'edit, delete "derivation"'
        )
    return Cover.implicit(cover.nodes, derived.sides, derived.derivation)


def _marked(cover: Cover, allows: frozenset[Node]) -> Cover:
    """With the mark that its derivation gives, or else with that of the file."""
    term = cover.derivation
    if term.allowed is not None:
        return cover
    try:
        cover.despite(allows)
    except InvalidInput:
        # Release 0.3.0 went on writing a set after its nodes were renamed or dropped.
        if any(step.allowed is not None for step in term.walk()):
            return cover
        allows = UNKNOWN_SET
    # The file names one set of perhaps many, so cutting that one leaves the mark on.
    origins = Origin.of(allows, cover.nodes), Origin.of(UNKNOWN_SET, cover.nodes)
    return cover.noting(obstruction=allows, origins=origins)
