"""A derivation as an expression of lemmas, and a comparison as a table."""

from bicliques.core.nodes import counted
from bicliques.core.terms import Term
from bicliques.formulations.analysis import Comparison
from bicliques.render.layout import Row, Section, Table, enclosed, rows, words
from bicliques.render.text import text

_INFIX = {"product": r"\vee", "union": r"\cup"}
_APPLIED = ("lift", "relabel", "restrict", "prune", "group_by_blocks", "bit ")
_DEEPEST = 8  # brackets, past which a part gets a name


def derivation(root: Term) -> list[Section]:
    """The product is a vee, the union a cup, and the reflection a square. A named
    construction or a given cover is a symbol, defined on a line of its own."""
    names: dict[Term, str] = {}
    given: list[Term] = []
    pending: list[tuple[str, Term]] = [("C", root)]

    def symbol(step: Term) -> str:
        if step.rule == "given":  # two of a size need not be the same cover
            if not any(step is other for other in given):
                given.append(step)
            return f"C_{{{1 + [step is other for other in given].index(True)}}}"
        if step not in names:
            own = step.rule in _INFIX or step.rule.startswith((*_APPLIED, "reflect"))
            name = f"D_{{{len(names) + 1}}}" if own else text(step.rule)
            names[step] = name + "'" * sum(
                n.rstrip("'") == name for n in names.values()
            )
            pending.append((names[step], step if own else step.parts[0]))
        return names[step]

    def expression(step: Term, nesting: int, inner: bool = False) -> list[str]:
        if not step.parts and step.rule != "given":
            return [text(step.rule)]
        if nesting < _DEEPEST and step.rule in _INFIX:
            pieces: list[str] = []
            for part in step.parts:
                first, *rest = expression(part, nesting + 1, True)
                pieces += [f"{_INFIX[step.rule]} {first}" if pieces else first, *rest]
            return enclosed("(", pieces, ")") if inner and step.parts[1:] else pieces
        if nesting < _DEEPEST and step.rule == "reflect_double":
            return enclosed("(", expression(step.parts[0], nesting + 1), ")^2")
        if nesting < _DEEPEST and step.rule.startswith(_APPLIED):
            inside = expression(step.parts[0], nesting + 1)
            return enclosed(f"{text(step.rule)}(", inside, ")")
        return [symbol(step)]

    found = [Row([name], "=", expression(step, 0)) for name, step in pending]
    sized = [("C", root), *((f"C_{{{i}}}", step) for i, step in enumerate(given, 1))]
    sizes = [
        Row([name], ":", words(f"depth {step.depth} on {counted(step.nodes, 'node')}"))
        for name, step in sized
    ]
    return [rows(*found), rows(*sizes)]


def comparison(compared: Comparison) -> list[Section]:
    return [Table([list(map(text, row)) for row in compared.table()])]
