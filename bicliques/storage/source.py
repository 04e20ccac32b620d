"""Values as the Python that rebuilds them."""

from collections import Counter
from typing import cast

from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidInput
from bicliques.storage.calls import calls
from bicliques.storage.symbolic import symbolic_calls
from bicliques.storage.writer import Writer
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.induction import INDUCTION, SMALLER

_INLINE = 60  # characters of a call that may stand inside another


def source(cover: Cover | SymbolicCover | SymbolicGraph) -> str:
    """A program of public calls that leaves an equal value in `cover`; or for a
    symbolic graph or disjunction, in `constraint`.

    A closed form is one call. Only the levels that were given, or that a search found,
    are written out.

    >>> from bicliques import covers, reflect_double
    >>> print(source(reflect_double(covers.gray_code(3)) * covers.cycle(6)))
    import bicliques as bq
    <BLANKLINE>
    cover = bq.product(bq.reflect_double(bq.covers.gray_code(3)), bq.covers.cycle(6))
    """
    if isinstance(cover, SymbolicCover | SymbolicGraph):
        from bicliques.storage.sympy_source import SymbolicWriter

        program, writer = symbolic_calls(cover), cast(Writer, SymbolicWriter())
    else:
        program, writer = calls(expect("cover", cover, Cover).derivation), Writer()
    uses = Counter(i for call in program for i in call.uses)
    last = "constraint" if isinstance(cover, SymbolicGraph) else "cover"
    lines: list[str] = []
    inside: set[int] = set()  # the calls within the lambda of an induction's step
    for i, call in enumerate(program):
        text = writer.call(call)
        is_last = i == len(program) - 1
        if call.function == SMALLER or (
            call.function != INDUCTION and inside.intersection(call.uses)
        ):
            inside.add(i)
        elif is_last or uses[i] > 1 or len(text) > _INLINE or call.searched:
            name = last if is_last else f"step{len(lines) + 1}"
            remark = "  # found by search" if call.searched else ""
            lines.append(f"{name} = {text}{remark}")
            text = name
        writer.results.append(text)
    if len(program) - 1 in inside:
        raise InvalidInput("the smaller cover exists only within its own step")
    imports = [f"import {module}" for module in sorted(writer.modules)]
    head = [*imports, ""] if imports else []
    return "\n".join(
        [*head, "import bicliques as bq", "", *writer.declarations, *lines]
    )
