"""From a path to the model in it."""

import gzip
import os
import re
import zlib

from bicliques.core.errors import FileError, InvalidFile, InvalidInput, TooLarge
from bicliques.core.files import as_path, decoded
from bicliques.core.formats import format_of
from bicliques.core.limits import check_limit
from bicliques.models.files import lp, mps
from bicliques.models.files.record import ModelFile

_CHUNK = 2**20  # bytes
_OTHER_ENCODING = re.compile(
    rb"(?i)[\\*] ?ENCODING=(?!ISO-8859-1\b|UTF|\S*1252)([\w-]+)"
)


def read(path: str | os.PathLike[str]) -> ModelFile:
    parse = lp.parse if format_of(path) == ".lp" else mps.parse
    try:
        text = decoded(data := _content(path))
        _check_declared_encoding(data, text)
        return parse(_plain(text)).record()
    except (InvalidInput, TooLarge) as error:
        raise InvalidFile(f"{os.fspath(path)}: {error}") from None


def _check_declared_encoding(data: bytes, text: str) -> None:
    """CPLEX names the encoding on the first line. In one such as Shift JIS, half of a
    letter may be the backslash that starts a comment, which would change the model."""
    if (found := _OTHER_ENCODING.match(data)) and text.encode() != data:
        raise InvalidInput(f"line 1: it is in {found[1].decode()}; save it as UTF-8")


def _content(path: str | os.PathLike[str]) -> bytes:
    chunks: list[bytes] = []
    try:
        with as_path(path).open("rb") as file:
            is_zipped = file.peek(2)[:2] == b"\x1f\x8b"
            source = gzip.GzipFile(fileobj=file) if is_zipped else file
            size = 0
            while chunk := source.read(_CHUNK):
                check_limit("model", size := size + len(chunk), "bytes or more")
                chunks.append(chunk)
    except TooLarge:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidInput(f"it is damaged: {error}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"cannot read {os.fspath(path)}: {reason}") from error
    return b"".join(chunks)


def _plain(text: str) -> str:
    """With one kind of blank and of line end, and without DOS's mark at the end."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a \t\n")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InvalidInput(f"line {line}: it has a zero byte, so it is not text")
    return text
