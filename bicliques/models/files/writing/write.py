"""From a model to a file."""

import gzip
import os
import re
import warnings
from typing import Any

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.core.files import as_path, replacing
from bicliques.core.nodes import counted
from bicliques.formulations.formulation import Formulation
from bicliques.models.files.highs_model import record_of
from bicliques.models.files.record import ModelFile, Objective
from bicliques.models.files.text import format_of
from bicliques.models.files.writing import lp, mps
from bicliques.models.files.writing.names import Change, changes, spelt
from bicliques.models.files.writing.plain import plain
from bicliques.models.program.matrix import Matrix
from bicliques.models.program.semis import replace_semis

_SHOWN = 200  # characters of an old name, since some readers limit a comment's length


def write_highs(model: Any, path: str | os.PathLike[str]) -> None:
    if highs.has_more_objectives(model):
        raise InvalidInput("a file holds one objective, and this model has several")
    found, changed = _renamed(record_of(model), format_of(path))
    if found.semi.any():
        copy = highs.copied(model, highs.with_options_of(model))
        switched = replace_semis(copy, np.flatnonzero(found.semi)).columns
        names = [found.columns[j] for j in switched]
        found = record_of(copy)._replace(
            columns=found.columns + [f"{x}_is_on" for x in names],
            rows=found.rows + [f"{x}_{end}" for end in ("near", "far") for x in names],
        )
    _save(found, changed, path)


def write_formulation(f: Formulation, path: str | os.PathLike[str]) -> None:
    system, names = f.system, _column_names(f)
    ends = system.lower, system.upper, system.integer
    matrix = Matrix(*ends, system.rows.merged(), *system.limits, names.__getitem__)
    rows = [f"r{i}" for i in range(len(system.rows))]
    nothing = Objective(False, np.zeros(system.width), 0.0, {})
    found = ModelFile(names, rows, matrix, np.zeros(system.width, bool), nothing)
    _save(*_renamed(found, format_of(path)), path)


def _column_names(f: Formulation) -> list[str]:
    """The user's own, such as z_1 for z[1], if those stay distinct; or else ours."""
    if stated := f.template.stated:
        own = [re.sub("[^A-Za-z0-9]+", "_", str(x)).strip("_") for x in stated.columns]
        if all(own) and len(set(own)) == len(own):
            return own
    return [
        "_".join([block.symbol, *map(str, subscripts)])
        for block in f.linked.blocks
        for subscripts in block.subscripts(range(1, len(f.nodes) + 1))
    ]


def name_changes(model: Any, suffix: str) -> list[Change]:
    """Those that `write_highs` makes."""
    columns, rows = highs.names(model)
    return changes(
        columns + rows, spelt(columns, suffix, "C") + spelt(rows, suffix, "R")
    )


def _renamed(found: ModelFile, suffix: str) -> tuple[ModelFile, list[Change]]:
    columns, rows = spelt(found.columns, suffix, "C"), spelt(found.rows, suffix, "R")
    changed = changes(found.columns + found.rows, columns + rows)
    return found._replace(columns=columns, rows=rows), changed


def _save(
    found: ModelFile, changed: list[Change], path: str | os.PathLike[str]
) -> None:
    suffix = format_of(path)
    if changed:  # before the old file is replaced, since a warning may be an error
        warnings.warn(
            f"some solver would misread {counted(len(changed), 'name')}, so the file "
            f"has {changed[0].old} as {changed[0].new}; its comments list every change",
            stacklevel=4,
        )
    notes = [f"{new} was {old!a:.{_SHOWN}}" for old, new in changed]
    found = plain(found, may_have_constant=suffix == ".mps")
    # What was added comes last, and so takes no name from the model's own.
    found, _ = _renamed(found, suffix)
    data = "".join((lp if suffix == ".lp" else mps).text(found, notes)).encode()
    if as_path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, 6, mtime=0)
    with replacing(path) as draft:
        draft.write_bytes(data)
