"""Calls and labels as Python. Labels are written out, and never run."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bicliques.core.errors import WrongType
from bicliques.core.nodes import in_order
from bicliques.storage.calls import Call, Result


class Writer:
    """Writes values, and notes the `modules` that they need."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self.results: list[str] = []
        self.declarations: list[str] = []  # of symbols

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
