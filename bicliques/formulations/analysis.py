"""Questions about formulations: how large, how they branch."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
from attrs import astuple, evolve, fields, frozen

from bicliques.core import highs
from bicliques.core.arguments import expect
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput, SolverError, TooLarge, WrongType
from bicliques.core.nodes import Node
from bicliques.formulations.choose import Thing, formulate, methods
from bicliques.formulations.formulation import Formulation, Size
from bicliques.formulations.symbolic import Symbolic


@frozen(eq=False, repr=False)
class Comparison(Mapping[str, Formulation], Displayed):
    """A formulation for each method, which prints as a table."""

    _found: dict[str, Formulation]

    def __getitem__(self, method: str) -> Formulation:
        return self._found[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def table(self) -> list[list[str]]:
        """The headings, and then a row for each method."""
        return [["method", *(field.name for field in fields(Size)), "ideal"]] + [
            [method, *map(str, astuple(f.size)), "yes" if f.ideal else "?"]
            for method, f in self.items()
        ]

    def __repr__(self) -> str:
        table = self.table()
        first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
        return "\n".join(
            "  ".join([method.ljust(first), *map(str.rjust, cells, widths)])
            for method, *cells in table
        )


def compare(thing: Thing) -> Comparison:
    """The methods that apply and stay within the limits, by size and known idealness.

    >>> from bicliques import cardinality
    >>> compare(cardinality(100, 10))
    method       binary  integer  continuous  inequalities  equalities  nonzeros  ideal
    cardinality     100        0         100           101           1       400    yes
    """
    found = {}
    for method in methods(thing):
        with suppress(TooLarge):
            found[method] = formulate(thing, method)
    return Comparison(found)


def fixed_by(formulation: Formulation, decisions: Mapping[Any, int]) -> frozenset[Node]:
    """The nodes whose weights are zero throughout the relaxation, after branching.

    `decisions` gives values to integer variables, named by their sympy symbols or
    by their numbers from 1, so that `{2: 0}` sets z_2 to 0.

    >>> from bicliques import formulate, sos2
    >>> sorted(fixed_by(formulate(sos2(5)), {1: 0}))
    [1, 5]
    """
    template = expect("formulation", formulation, Formulation).template
    if not isinstance(decisions, Mapping):
        raise WrongType(f"decisions must be a dict such as {{1: 0}}, not {decisions!r}")
    system, whole = template.system, np.flatnonzero(template.system.integer).tolist()
    column: dict[Any, int] = dict(enumerate(whole, 1))
    if not all(isinstance(key, int | np.integer) for key in decisions):
        symbols = Symbolic.of(template, formulation.nodes, None, None).columns
        column |= {symbols[j]: j for j in whole}
    lower, upper = system.lower.copy(), system.upper.copy()
    for key, value in decisions.items():
        if key not in column:
            raise InvalidInput(
                f"{key!r} is none of the integer variables, 1 to {len(whole)}"
            )
        j = column[key]
        if not (
            isinstance(value, Real) and value % 1 == 0 and lower[j] <= value <= upper[j]
        ):
            raise InvalidInput(f"variable {key} cannot take the value {value!r}")
        lower[j] = upper[j] = value
    relaxed = evolve(
        system, lower=lower, upper=upper, integer=np.zeros(system.width, bool)
    )
    highs.append(model := highs.quiet(), relaxed)
    # Maximise the weight of the nodes not yet seen positive, until that is zero.
    zero = np.ones(len(formulation.nodes), bool)
    by_column = template.weights.transpose(system.width)
    while zero.any():
        highs.set_costs(model, -(by_column @ zero))
        status = highs.run_apart(model)
        if status is highs.Status.UNBOUNDED:
            raise InvalidInput("the weights have no bound, so this is no formulation")
        if status is highs.Status.INFEASIBLE:
            break
        if status is not highs.Status.OPTIMAL:
            raise SolverError(f"HiGHS stopped: {highs.reason(model)}")
        weights = template.weights @ highs.values(model)
        if not (seen := zero & (weights + template.base > 1e-9)).any():
            break
        zero &= ~seen
    return frozenset(formulation.nodes.at(np.flatnonzero(zero)))
