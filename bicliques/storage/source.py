"""Values as the Python that rebuilds them. Labels are written out, and never run."""

import datetime
import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.errors import WrongType
from bicliques.core.nodes import in_order
from bicliques.storage.calls import Call, Result, calls

_INLINE = 60  # characters of a call that may stand inside another


def source(cover: Cover) -> str:
    """A program of public calls that leaves an equal value in `cover`.

    A closed form is one call. Only the levels that were given, or that a search found,
    are written out.

    >>> from bicliques import covers, reflect_double
    >>> print(source(reflect_double(covers.gray_code(3)) * covers.cycle(6)))
    import bicliques as bq
    <BLANKLINE>
    cover = bq.product(bq.reflect_double(bq.covers.gray_code(3)), bq.covers.cycle(6))
    """
    program = calls(expect("cover", cover, Cover).derivation)
    uses = Counter(i for call in program for i in call.uses)
    writer, lines = Writer(), list[str]()
    for i, call in enumerate(program):
        text = writer.call(call)
        is_last = i == len(program) - 1
        if is_last or uses[i] > 1 or len(text) > _INLINE or call.searched:
            name = "cover" if is_last else f"step{len(lines) + 1}"
            remark = "  # found by search" if call.searched else ""
            lines.append(f"{name} = {text}{remark}")
            text = name
        writer.results.append(text)
    imports = [f"import {module}" for module in sorted(writer.modules)]
    head = [*imports, ""] if imports else []
    return "\n".join([*head, "import bicliques as bq", "", *lines])


class Writer:
    """Writes values, and notes the `modules` that they need."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self.results: list[str] = []

    def call(self, call: Call) -> str:
        given = list(map(self, call.arguments))
        given += [f"{name}={self(value)}" for name, value in call.keywords.items()]
        if not call.function.startswith("."):
            return f"bq.{call.function}({', '.join(given)})"
        rest = f"({', '.join(given[1:])})" if given[1:] else ""
        return f"{given[0]}{call.function}{rest}"

    def __call__(self, value: Any) -> str:
        match value:
            case Result():
                return self.results[value.of]
            case None | bool() | range():
                return repr(value)
            case float() if not math.isfinite(value):
                return f"float('{float.__repr__(value)}')"
            case list():
                return f"[{', '.join(map(self, value))}]"
            case tuple():
                entries = ", ".join(map(self, value))
                return f"({entries},)" if len(value) == 1 else f"({entries})"
            case dict():
                pairs = (f"{self(key)}: {self(item)}" for key, item in value.items())
                return f"{{{', '.join(pairs)}}}"
            case set() if value:
                return f"{{{', '.join(map(self, in_order(value)))}}}"
            case frozenset():
                return f"frozenset({self(in_order(value))})"
            case Fraction():
                self.modules.add("fractions")
                return f"fractions.Fraction({value.numerator}, {value.denominator})"
            case Decimal():
                self.modules.add("decimal")
                return f"decimal.{Decimal.__repr__(value)}"
        # An instance of a subclass is written as the plain value that it equals.
        for kind in (int, float, complex, str, bytes):
            if isinstance(value, kind):
                return str(kind.__repr__(value))
        return self.other(value)

    def other(self, value: Any) -> str:
        for kind in (datetime.datetime, datetime.date, datetime.time):
            if isinstance(value, kind):
                written = kind.isoformat(value)  # type: ignore[arg-type]
                if kind.fromisoformat(written) == value:
                    self.modules.add("datetime")
                    return f"datetime.{kind.__name__}.fromisoformat({written!r})"
        raise WrongType(
            f"a label of type {type(value).__name__} cannot be written as Python; "
            "compose the cover on numbers, strings, dates or tuples of them"
        )
