"""Reading text, and writing a file so that it is never seen half written."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bicliques.core.errors import FileError, InvalidInput, WrongType


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise WrongType(f"path must be a string or a Path, not {path!r}")
    return Path(path)


def decoded(data: bytes, errors: str = "strict") -> str:
    """UTF-8, UTF-16 or UTF-32 text, with or without a byte-order mark."""
    try:
        return data.decode(json.detect_encoding(data), errors)
    except UnicodeDecodeError as error:
        raise InvalidInput(
            f"byte {error.start} is not UTF-8 or UTF-16 text; save the file as UTF-8"
        ) from None


@contextmanager
def replacing(path: str | os.PathLike[str], suffix: str = "") -> Iterator[Path]:
    """A new, empty file that takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(as_path(path)))
    draft = target.parent / f".{os.urandom(8).hex()}{suffix}"
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if isinstance(error, FileError):
            raise
        reason = error.strerror or error
        raise FileError(f"cannot write {os.fspath(path)}: {reason}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
