"""The names of closed forms and of disjunctions, as a paper would have them."""

import re

from bicliques.core.terms import Term
from bicliques.render.text import text

_CLOSED = {"gray_code": "Gray", "multilinear": "Cells", "junction_tree": "Tree"}


def called(term: Term) -> str:
    """A closed form as an operator on its sizes. A user's name is text."""
    if not term.is_closed_form:
        return text(term.rule)
    name = term.lemma.removeprefix("covers.")
    word = _CLOSED.get(name) or name.removeprefix("sosk_").title().replace("_", "")
    sizes = term.argument("sizes") or [x for _, x in term.arguments if type(x) is int]
    return rf"\operatorname{{{word}}}" + f"({', '.join(map(str, sizes))})" * bool(sizes)


def of_disjunction(name: str) -> str:
    """From the call that made it."""
    kind, _, given = name.partition("(")
    sizes = re.findall(r"\b\d+\b", given.partition("[")[0])
    if kind == "sosk":
        kind = f"sos{sizes.pop()}"
    word = kind.upper() if kind.startswith("sos") else kind.title().replace("_", "")
    notes = {"cyclic": "cyclic", "union_jack": "Union Jack", "k1": "K1"}
    sizes += [text(note) for key, note in notes.items() if key in given]
    return rf"\operatorname{{{word}}}({', '.join(sizes)})"
