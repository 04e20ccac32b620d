"""Model files. HiGHS reads and writes all but the sets and the indicators."""

import gzip
import os
import re
import tempfile
import warnings
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bicliques.core import highs
from bicliques.core.errors import (
    BicliquesError,
    FileError,
    InvalidFile,
    InvalidInput,
    ScaleWarning,
)
from bicliques.core.files import as_path, decoded, replacing
from bicliques.core.limits import LIMITS, check_limit
from bicliques.models.files import lp, mps
from bicliques.models.files.found import Split
from bicliques.models.program.matrix import (
    Indicator,
    Matrix,
    ModelPart,
    OrderedSet,
    of_highs,
)
from bicliques.models.program.names import fresh_names, unused
from bicliques.models.reformulate.plan import Options, plan
from bicliques.models.reformulate.report import Reformulated

_HARMLESS = re.compile(
    r"less than or equal to|inconsistent bounds|occurs \d+ times|summed|explicit zero"
    r"|LI/UI/SI column.*not integer|ignored 0 duplicate values and",  # it keeps those
    re.I,
)
_NOT_IN_LP = re.compile(r"""[^A-Za-z0-9!"#$%&(),.;?@_{}~]|^(?=[0-9.])""")


class Read(NamedTuple):
    """The `model` has neither the sets nor the rows of the indicators."""

    model: Any
    matrix: Matrix
    sets: list[OrderedSet]
    indicators: list[Indicator]


def rewrite(path: str | os.PathLike[str], options: Options) -> Reformulated:
    found = read(path)
    return add_rows(found, found.sets, options)


def add_rows(found: Read, sets: Sequence[OrderedSet], options: Options) -> Reformulated:
    """Formulate these sets, and all the indicators, in the model."""
    made, model = (
        plan(ModelPart(found.matrix, sets, found.indicators), options).warned(),
        found.model,
    )
    if program := made.program:
        width, height = model.getNumCol(), model.getNumRow()
        names = fresh_names(program, "bicliques", model, lambda: _taken(found))
        for one, i in zip(found.indicators, made.last_rows, strict=True):
            names.rows[i] = one.name
        highs.append(model, program.system, program.variables)
        highs.name(
            model, enumerate(names.columns, width), enumerate(names.rows, height)
        )
    return evolve(made.report, model=model)


def _taken(found: Read) -> list[str]:
    given = found.model.getLp()
    return [*given.col_names_, *given.row_names_, *(x.name for x in found.indicators)]


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(as_path(path).name.lower().removesuffix(".gz")).suffix
    if suffix not in (".lp", ".mps"):
        raise InvalidInput(
            f"{os.fspath(path)} must end in .lp or .mps, or in .gz after that"
        )
    return suffix


def read(path: str | os.PathLike[str]) -> Read:
    suffix = format_of(path)
    try:
        split = (lp if suffix == ".lp" else mps).split(_text(path))
        return _located(_loaded(split, suffix), split)
    except FileError:
        raise
    except BicliquesError as error:
        raise InvalidFile(f"{os.fspath(path)}: {error}") from None


def _text(path: str | os.PathLike[str]) -> str:
    try:
        with as_path(path).open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if zipped else file).read(
                LIMITS["model"] + 1
            )
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidInput(f"it is damaged: {error}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"cannot read {os.fspath(path)}: {reason}") from error
    check_limit("model", len(data), "bytes or more")
    # A comment may be in any encoding.
    text = decoded(data, "surrogateescape").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ")


def _loaded(split: Split, suffix: str) -> Any:
    """HiGHS only warns of some things that it leaves out, so its log is read too."""
    try:
        data = split.rest.encode()
    except UnicodeEncodeError as error:
        line = split.rest[: error.start].rpartition("\n")[2].strip()
        raise InvalidInput(f"it is not UTF-8 after {line[-40:]!r}") from None
    model = highs.quiet()
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, f"model{suffix}")).write_bytes(data)
        with highs.logged(model, Path(folder, "log")) as complaints:
            refused = model.readModel(str(copy)).name == "kError"
    for line in complaints:
        line = line.replace(str(copy), "it")
        if refused or not _HARMLESS.search(line):
            raise InvalidInput(f"HiGHS cannot read all of it: {line}")
        if "less than" in line:
            warnings.warn(
                f"HiGHS drops tiny coefficients: {line}", ScaleWarning, stacklevel=2
            )
    if refused or not model.getNumCol():
        raise InvalidInput("HiGHS finds no model in it")
    if split.names:
        given = model.getLp()
        old = (enumerate(x) for x in (given.col_names_, given.row_names_))
        highs.name(
            model,
            *([(i, split.names[x]) for i, x in one if x in split.names] for one in old),
        )
    return model


def _located(model: Any, split: Split) -> Read:
    given = model.getLp()
    matrix = of_highs(given)

    def finder(names: list[str], what: str) -> Callable[[str, str], int]:
        place = dict(zip(names, range(len(names)), strict=True))

        def find(name: str, owner: str) -> int:
            if (name := split.names.get(name, name)) not in place:
                raise InvalidInput(
                    f"{owner} has {name}, which is no {what} of the model"
                )
            return place[name]

        return find

    column, row = finder(given.col_names_, "variable"), finder(given.row_names_, "row")
    sets = [
        OrderedSet.of(
            split.names.get(name, name),
            k,
            [column(x, f"the set {name}") for x in members],
            weights,
        )
        for name, k, members, weights in split.sets
    ]
    indicators, gone = [], []
    for name, switch, value in split.indicators:
        gone.append(i := row(name, "an indicator"))
        j, terms = column(switch, f"the indicator {name}"), matrix.rows.terms(i)
        limits = float(matrix.least[i]), float(matrix.most[i])
        indicators.append(
            Indicator(split.names.get(name, name), j, value, terms, *limits)
        )
    if len(set(gone)) < len(gone):
        raise InvalidInput("two indicators have one row, or one name")
    if gone:
        model.deleteRows(len(gone), np.array(sorted(gone), np.int32))
        matrix = matrix.keeping(np.setdiff1d(np.arange(len(matrix.rows)), gone))
    return Read(model, matrix, sets, indicators)


def write(model: Any, path: str | os.PathLike[str]) -> None:
    suffix = format_of(path)
    model = _with_lp_names(model) if suffix == ".lp" else model
    with replacing(path, suffix) as draft:
        if model.writeModel(str(draft)).name == "kError":
            raise FileError(f"HiGHS could not write {os.fspath(path)}")
        if as_path(path).suffix.lower() == ".gz":
            draft.write_bytes(gzip.compress(draft.read_bytes(), 6, mtime=0))


def _with_lp_names(model: Any) -> Any:
    """For one name that the format forbids, HiGHS would replace them all."""
    given, changes = model.getLp(), list[list[tuple[int, str]]]()
    for names in given.col_names_, given.row_names_:
        taken, changed = set(names), []
        for i, name in enumerate(names):
            if _NOT_IN_LP.search(name) or highs.is_keyword(name):
                plain = _NOT_IN_LP.sub("_", name.replace("[", "(").replace("]", ")"))
                taken.add(
                    plain := unused(plain + "_" * (plain == name), taken.__contains__)
                )
                changed.append((i, plain))
                example = f"{name} as {plain}"
        changes.append(changed)
    if not any(changes):
        return model
    warnings.warn(
        f"an .lp file cannot hold {sum(map(len, changes))} of the names, and has "
        f"{example}; an .mps file keeps them",
        stacklevel=4,
    )
    (copy := highs.quiet()).passModel(model.getModel())
    highs.name(copy, *changes)
    return copy
