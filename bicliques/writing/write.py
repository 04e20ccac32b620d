"""From a model to a file."""

import gzip
import os
import warnings

from bicliques.core.files import as_path, replacing
from bicliques.core.formats import format_of
from bicliques.core.nodes import counted
from bicliques.linear.model import LinearModel
from bicliques.writing import lp, mps
from bicliques.writing.names import renamed
from bicliques.writing.plain import plain

_SHOWN = 200  # characters of an old name, since some readers limit a comment's length


def write(model: LinearModel, path: str | os.PathLike[str]) -> None:
    suffix = format_of(path)
    model, changes = renamed(model, suffix)
    if changes:  # before the old file is replaced, since a warning may be an error
        warnings.warn(
            f"some solver would misread {counted(len(changes), 'name')}, so the file "
            f"has {changes[0].old} as {changes[0].new}; its comments list every change",
            stacklevel=3,
        )
    comments = [f"{new} was {old!a:.{_SHOWN}}" for old, new in changes]
    # What `plain` adds needs names too. It comes last, and so takes none from the rest.
    model, _ = renamed(plain(model, may_have_constant=suffix == ".mps"), suffix)
    text = (lp if suffix == ".lp" else mps).text(model, comments)
    data = "".join(text).encode()
    if as_path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, 6, mtime=0)
    with replacing(path) as draft:
        draft.write_bytes(data)
