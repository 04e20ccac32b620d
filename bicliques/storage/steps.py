"""A derivation as JSON. Reading it calls the library's own functions, and no others."""

import math
from typing import Any

from bicliques.calls import FUNCTIONS, Call, Result, calls
from bicliques.core.cover import Cover
from bicliques.core.errors import BicliquesError, InvalidInput, WrongType
from bicliques.core.limits import LIMITS, check_limit
from bicliques.core.nodes import in_order
from bicliques.core.terms import SEARCHED

_FIELDS = {"call", "with", "keywords", "title", "searched"}


def steps_of(cover: Cover) -> list[dict[str, Any]]:
    """A step for each call."""
    terms = cover.derivation.walk()
    _check_work(sum(term.nodes * max(1, term.depth) for term in terms))
    return list(map(_step, calls(cover.derivation, lambda _: True)))


def _check_work(size: int) -> None:
    check_limit("cover", size, "levels x nodes, summed over the steps,")


def _step(call: Call) -> dict[str, Any]:
    found = {"call": call.function, "with": list(map(encoded, call.arguments))}
    keywords = {name: encoded(value) for name, value in call.keywords.items()}
    optional = {"keywords": keywords or None, "searched": call.searched or None}
    optional["title"] = call.title  # type: ignore[assignment]
    return found | {key: value for key, value in optional.items() if value is not None}


def encoded(value: Any, room: int = LIMITS["nesting"] - 5) -> Any:
    if value is None or type(value) in (int, str, bool):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    match value if room > 2 else None:
        case Result():
            return {"step": value.of}
        case range():
            return {"range": [value.start, value.stop]}
        case list() | tuple():
            return [encoded(item, room - 1) for item in value]
        case frozenset():
            return {"set": encoded(in_order(value), room - 1)}
        case dict():
            return {"pairs": encoded(list(value.items()), room - 1)}
    raise WrongType(f"the label {value!r:.60} cannot be saved")


def decoded(value: Any, results: list[Any]) -> Any:
    match value:
        case list():
            return tuple(decoded(item, results) for item in value)
        case dict() if len(value) != 1:
            pass
        case {"step": int(at)} if 0 <= at < len(results):
            return results[at]
        case {"range": [int(start), int(stop)]}:
            return range(start, stop)
        case {"set": list(members)}:
            return frozenset(decoded(members, results))
        case {"pairs": list(pairs)}:
            return dict(decoded(pairs, results))
        case None | int() | float() | str():
            return value
    raise InvalidInput(f"{value!r:.40} is no argument")


def replayed(steps: list[Any]) -> Cover:
    """The result of the last step."""
    results: list[Any] = []
    work = 0
    for i, step in enumerate(steps):
        try:
            results.append(made := _result(step, results))
            if isinstance(made, Cover) and step["call"] != "verify":
                _check_work(work := work + len(made.nodes) * max(1, made.depth))
        except (
            BicliquesError,
            TypeError,
            ValueError,
            AttributeError,
            KeyError,
        ) as error:
            raise InvalidInput(f"step {i} of its derivation fails: {error}") from None
    if not results or not isinstance(results[-1], Cover):
        raise InvalidInput("its derivation must end in a cover")
    return results[-1]


def _result(step: Any, results: list[Any]) -> Any:
    match step:
        case {"call": str(name), "with": list(given)} if set(step) <= _FIELDS:
            if name not in FUNCTIONS:
                raise InvalidInput(f"{name!r:.40} is no function that a file may call")
        case _:
            raise InvalidInput(f"a step has the fields {sorted(_FIELDS)}")
    keywords = {k: decoded(v, results) for k, v in step.get("keywords", {}).items()}
    made = FUNCTIONS[name](*decoded(given, results), **keywords)
    if isinstance(made, Cover) and name in ("Cover", "lift") and "title" in step:
        made = made.noting(title=str(step["title"]))
    if name == "Cover" and step.get("searched"):
        made = made.noting(lemma=SEARCHED)
    return made
