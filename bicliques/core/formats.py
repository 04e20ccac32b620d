"""What the readers and the writers of LP and MPS files both know."""

import os
from pathlib import Path

from bicliques.core.errors import InvalidInput
from bicliques.core.files import as_path

# The sections of an .lp file, each with a pattern for its heading in any dialect.
HEADINGS = {
    "objective": r"(?:min|max)(?:imi[sz]e|imum)?(?![ \t]+multi-objective)",
    "rows": r"subject[ \t]*to|such[ \t]*that|s\.t\.?|st\.?"
    r"|lazy[ \t]+constraints(?:[ \t]+\d(?=[ \t]*\n))?"
    r"|user[ \t]+cuts|delayed[ \t]+rows|model[ \t]+cuts",
    "curves": r"gen(?:eral)?[ \t]*cons(?:tr(?:aint)?s?)?|pwl",
    "objective curves": r"pwlobj",
    "bounds": r"bounds?",
    "binaries": r"bin(?:ary|aries)?",
    "semi-integers": r"semi[- ]?integers?|s\.i\.",
    "semi-continuous": r"semi[- ]?continuous|semis?|s\.c\.",
    "integers": r"gen(?:erals?|s)?|int(?:egers?|s)?",
    "sets": r"sos[12]?",
    "end": r"end",
    "unknown": r"(?:min|max)\w*[ \t]+multi-objectives?"
    r"|scenario[ \t]+\S+|partial[ \t]+integers?",
}


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(as_path(path).name.lower().removesuffix(".gz")).suffix
    if suffix not in (".lp", ".mps"):
        raise InvalidInput(
            f"{os.fspath(path)} must end in .lp or .mps, or in .gz after that"
        )
    return suffix
