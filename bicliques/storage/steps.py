"""A derivation as JSON. Reading it calls the library's own functions, and no others."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover
from bicliques.core.errors import BicliquesError, InvalidInput, WrongType
from bicliques.core.limits import LIMITS, check_limit
from bicliques.core.nodes import in_order
from bicliques.core.terms import SEARCHED, UNION
from bicliques.storage.calls import CALLEES, Call, Callee, Result, callee, calls
from bicliques.storage.expressions import from_postfix, postfix
from bicliques.storage.symbolic import SYMBOLIC_CALLEES, symbolic_calls
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import Expr, Formula
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.maps import Image, NodeKey

_FIELDS = {"call", "with", "keywords", "title", "searched"}
# What the library's functions may raise, given arguments of any kind.
_REFUSALS = (
    *(BicliquesError, TypeError, ValueError),
    *(AttributeError, LookupError, ArithmeticError),
)


def steps_of(thing: Cover | SymbolicCover | SymbolicGraph) -> list[dict[str, Any]]:
    """A step for each call."""
    program = (
        calls(thing.derivation) if isinstance(thing, Cover) else symbolic_calls(thing)
    )
    return list(map(_step, program))


def _step(call: Call) -> dict[str, Any]:
    step: dict[str, Any] = {
        "call": call.function,
        "with": list(map(encoded, call.arguments)),
    }
    if call.keywords:
        step["keywords"] = {name: encoded(x) for name, x in call.keywords.items()}
    if call.title is not None:
        step["title"] = call.title
    return step | ({"searched": True} if call.searched else {})


def encoded(value: Any, room: int = LIMITS["nesting"] - 5) -> Any:
    """`room` is how many more levels of brackets the file may have."""
    if value is None or type(value) in (int, str, bool):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    match value if room > 2 else None:
        case Result():
            return {"step": value.of}
        case Expr():
            return {"expression": postfix(value)}
        case Formula():
            return {"function": [len(value.parameters), postfix(value.body)]}
        case NodeKey():
            return {
                "key": encoded((value.nodes.ranges.own_node, value.image), room - 1)
            }
        case range(step=1):
            return {"range": [value.start, value.stop]}
        case range():
            return {"range": [value.start, value.stop, value.step]}
        case list() | tuple():
            return [encoded(item, room - 1) for item in value]
        case frozenset():
            return {"set": encoded(in_order(value), room - 1)}
        case dict():
            return {"pairs": encoded(list(value.items()), room - 1)}
    raise WrongType(f"the label {value!r:.60} cannot be saved")


def decoded(value: Any, earlier: int = 0) -> Any:
    """It may refer to this many `earlier` steps."""
    match value:
        case list():
            return tuple(decoded(item) for item in value)
        case dict() if len(value) != 1:
            pass
        case {"step": int(at)} if 0 <= at < earlier:
            return Result(at)
        case {"range": [int(), int()] | [int(), int(), int()] as ends}:
            return range(*ends)
        case {"set": list(members)}:
            return frozenset(decoded(members))
        case {"pairs": list(pairs)}:
            return dict(decoded(pairs))
        case {"expression": list(items)}:
            return from_postfix(items)
        case {"function": [int(arity), list(items)]} if 0 <= arity <= LIMITS["nesting"]:
            return Formula.of(arity, lambda *_: from_postfix(items))
        case {"key": [node, image]}:
            return Image(decoded(node), decoded(image))
        case None | int() | float() | str():
            return value
    raise InvalidInput(f"{value!r:.40} is no argument")


@contextmanager
def _blaming(i: int) -> Iterator[None]:
    try:
        yield
    except _REFUSALS as error:
        raise InvalidInput(f"step {i} of its derivation fails: {error}") from None


def replayed(steps: list[Any], nodes: int) -> Cover | None:
    """The result of the last step; or None if that cannot have just this many nodes."""
    program = _program(steps)
    if program and _least_nodes(program) > nodes:
        return None
    results = results_of(program)
    if not results or not isinstance(results[-1], Cover):
        raise InvalidInput("its derivation must end in a cover")
    return results[-1]


def replayed_for_every_size(steps: list[Any]) -> SymbolicCover | SymbolicGraph:
    results = results_of(_program(steps), SYMBOLIC_CALLEES)
    if not results or not isinstance(results[-1], SymbolicCover | SymbolicGraph):
        raise InvalidInput("its derivation must end in a value for every size")
    return results[-1]


def _program(steps: list[Any]) -> list[Call]:
    program = []
    for i, step in enumerate(steps):
        with _blaming(i):
            program.append(_call(step, i))
    return program


def results_of(
    program: list[Call], callees: Mapping[str, Callee] = CALLEES
) -> list[Any]:
    results: list[Any] = []
    work = 0
    for i, call in enumerate(program):
        with _blaming(i):
            results.append(
                made := _result(callee(call.function, callees), call, results)
            )
            if isinstance(made, Cover) and call.function not in ("verify", ".despite"):
                work += len(made.nodes) * max(1, made.depth)
                check_limit("cover", work, "levels x nodes, summed over the steps,")
    return results


def _call(step: Any, i: int) -> Call:
    match step:
        case {"call": str(name), "with": list(given)} if set(step) <= _FIELDS:
            keywords = {k: decoded(x, i) for k, x in step.get("keywords", {}).items()}
            arguments = [decoded(x, i) for x in given]
            if not isinstance(title := step.get("title"), str | None):
                raise InvalidInput(f"a step's title must be text, not {title!r}")
            return Call(name, arguments, keywords, title, bool(step.get("searched")))
    raise InvalidInput(f"a step has the fields {sorted(_FIELDS)}")


def _applied(function: Callable[..., Any], call: Call, results: list[Any]) -> Any:
    def value(x: Any) -> Any:
        return results[x.of] if isinstance(x, Result) else x

    keywords = {name: value(x) for name, x in call.keywords.items()}
    return function(*map(value, call.arguments), **keywords)


def _least_nodes(program: list[Call]) -> int:
    """Those of the last result. A short file can ask for vast work, so this runs
    through the steps on sizes alone, and first refuses what passes a limit."""
    used = {i for call in program for i in call.uses}
    sizes: list[int] = []
    operands: list[int] = []  # of each step, once a union of unions is written as one
    from_nothing = 0
    for i, call in enumerate(program):
        with _blaming(i):
            if i not in used and i < len(program) - 1:
                raise InvalidInput("no later step uses it")
            size = _applied(callee(call.function).least_nodes, call, sizes)
            sizes.append(as_integer("its number of nodes", size, least=-1))
            from_nothing += 0 if call.uses or call.function[0].isupper() else size
            check_limit("nodes", size, "nodes")
            check_limit(
                "listed", from_nothing // 2, "nodes, for a cover and its graph,"
            )
            is_merged = call.function == UNION
            alike = [
                j
                for j in call.uses
                if is_merged and program[j].function == call.function
            ]
            operands.append(len(call.uses) + sum(operands[j] - 1 for j in alike))
            check_limit("listed", operands[-1], "operands")
    return sizes[-1]


def _result(called: Callee, call: Call, results: list[Any]) -> Any:
    if called.compares_levels:
        for cover in (results[i] for i in call.uses if isinstance(results[i], Cover)):
            work = cover.depth**2 * len(cover.nodes)
            check_limit("cover", work, "pairs of levels x nodes")
    made = _applied(called.function, call, results)
    # Most functions give their own heading. Those of given levels and lifts vary.
    if isinstance(made, Cover) and call.title and made.derivation.title is None:
        made = made.noting(title=call.title)
    if call.function == "Cover" and call.searched:
        made = made.noting(lemma=SEARCHED)
    return made


def has_ranges_for_labels(value: Any, is_label: bool = False) -> bool:
    """Does some mapping among these steps have a range, with no step, for a label?"""
    if isinstance(value, list):
        return any(has_ranges_for_labels(item, is_label) for item in value)
    if not isinstance(value, dict):
        return False
    if is_label and isinstance(ends := value.get("range"), list):
        return len(ends) == 2
    return any(
        has_ranges_for_labels(x, is_label or k == "pairs") for k, x in value.items()
    )
