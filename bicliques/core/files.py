"""Reading text, and writing a file so that it is never seen half written."""

import errno
import json
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bicliques.core.errors import FileError, InvalidInput, WrongType

_DESCRIPTORS = re.compile(r"/dev/fd|/proc/(?P<process>\d+)(/task/\d+)?/fd")


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise WrongType(f"path must be a string or a Path, not {path!r}")
    return Path(path)


def decoded(data: bytes) -> str:
    """The text, in the first encoding that fits every byte: the UTF that it begins in,
    or Windows-1252, or that of DOS, which has a character of its own for each byte."""
    from bs4 import UnicodeDammit

    if not data:
        raise InvalidInput("it is empty")
    encodings = json.detect_encoding(data), "windows-1252", "cp437"
    return UnicodeDammit(data, user_encodings=encodings).unicode_markup or ""


@contextmanager
def replacing(path: str | os.PathLike[str], suffix: str = "") -> Iterator[Path]:
    """A new, empty file whose content goes to `path` if the block succeeds."""
    target = as_path(path)
    try:
        if (stream := _stream(target)) is None:
            writing = _moved_over(target, suffix)
        else:
            writing = _poured_into(stream, suffix)
        with writing as draft:
            yield draft
    except FileError:
        raise
    except OSError as error:
        reason = error.strerror or error
        raise FileError(f"cannot write {os.fspath(path)}: {reason}") from error


def _stream(path: Path) -> Path | int | None:
    """What to open, if the path names a pipe, a device or an open descriptor. One of
    our own descriptors is used as it is, so that what we print next comes after."""
    if not path.exists():
        return None
    while not (folder := _DESCRIPTORS.fullmatch(os.path.realpath(path.parent))):
        if not path.is_symlink():
            return None if path.is_file() else path
        path = path.parent / path.readlink()
    is_ours = folder["process"] in (None, str(os.getpid()))
    return int(path.name) if is_ours and path.name.isdigit() else path


@contextmanager
def _moved_over(path: Path, suffix: str) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    if target.exists() and _is_read_only(target):  # which a move would not heed
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.parent / f".{os.urandom(8).hex()}{suffix}"
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_read_only(path: Path) -> bool:
    anyone_writes = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return not (path.stat().st_mode & anyone_writes and os.access(path, os.W_OK))


@contextmanager
def _poured_into(stream: Path | int, suffix: str) -> Iterator[Path]:
    """A stream is added to, since a move would put a file in its place."""
    with tempfile.TemporaryDirectory() as folder:
        (draft := Path(folder, f"draft{suffix}")).touch()
        yield draft
        opened = os.dup(stream) if isinstance(stream, int) else stream
        with open(opened, "ab") as sink, draft.open("rb") as source:
            shutil.copyfileobj(source, sink)
