"""An induction as a recursion on lists of levels."""

from functools import partial
from typing import cast

from bicliques.render.printer import Printer
from bicliques.symbolic.expressions import Formula, Lookup, apply, symbol
from bicliques.symbolic.induction import AT, Hypothesis
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.steps import SymbolicTerm


def induction_in(step: SymbolicTerm) -> SymbolicTerm:
    """It is an induction or its smaller cover, perhaps at other sizes."""
    return cast(SymbolicTerm, step.inputs[0]) if step.lemma == AT else step


def call_of(name: str, step: SymbolicTerm, printer: Printer) -> str:
    """As in C(ceil(N/2)). Data is shown only where it changes."""
    hypothesis: Hypothesis = induction_in(step).argument("hypothesis")
    changes = dict(step.argument("values").changes) if step.lemma == AT else {}
    given = [printer(changes.pop(x, symbol(x))) for x in hypothesis.sizes]
    for unknown, value in changes.items():
        if isinstance(value, Lookup):
            continue
        own = (
            Formula.of(unknown.arity, partial(apply, Op.DATA, detail=unknown)).body
            if unknown.is_data
            else symbol(unknown)
        )
        new = value.body if isinstance(value, Formula) else value
        given.append(f"{printer(own)} := {printer(new)}")
    return f"{name}({', '.join(given)})"
