"""What a cover is known to cover. Only this module makes a `Theorem`.

A theorem is kept on the step of a derivation that it is about. A step cannot be changed
except by `subs`, and `Theorem.replacing` then carries the theorem, or it lapses.
"""

from collections.abc import Iterable
from enum import StrEnum

from attrs import evolve, field, frozen
from attrs.validators import instance_of

from bicliques.symbolic.bounds import Interval, as_sizes, bounds, is_surely_whole
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    Expr,
    Formula,
    Lookup,
    Name,
    Values,
    all_of,
    is_size,
    is_whole,
    symbol,
)
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.unknowns import replaced, unknowns_in


class Ground(StrEnum):
    """What a theorem rests on, beyond the lemmas of its steps."""

    SOLVER = "solver"
    INDUCTION = "induction"  # whose base and step the solver checked
    CITATION = "citation"
    OLD_PROVER = "old prover"  # that of release 0.4.0, which nothing may rest on


class _Seal:
    """Only this module passes one to `Theorem`."""


@frozen
class Assumptions:
    """Each of the `sizes` is a whole number from 1, and the `condition` is true. All
    data has whole values, and the data in `binary` has only 0 and 1."""

    sizes: tuple[Expr, ...]
    condition: Expr = TRUE
    binary: frozenset[Name] = frozenset()

    @property
    def of_sizes(self) -> Expr:
        return all_of(map(is_size, self.sizes)) & self.condition

    @property
    def stated(self) -> Expr:
        """The same, with no word of being whole where that goes without saying."""
        doubtful = (size for size in self.sizes if not is_surely_whole(size))
        from_one = all_of(size >= 1 for size in self.sizes)
        return from_one & all_of(map(is_whole, doubtful)) & self.condition

    def about(self, name: Name) -> Interval:
        return Interval(0, 1) if name in self.binary else as_sizes(name)

    def replacing(self, values: Values) -> "Assumptions | None":
        """What they ask of the new unknowns; or None, unless the values plainly meet
        what they ask of data. No size may plainly fail them either."""
        sizes = list(replaced(self.sizes, values))
        binary = {name for name in self.binary if name.key not in values}
        were_binary = {name.key for name in self.binary}
        for key, value in values.items():
            if isinstance(value, Lookup) and key in were_binary:
                return None
            if not isinstance(value, Formula):  # a callable's values are checked
                continue
            if value.plain_data is not None and key in were_binary:
                binary.add(value.plain_data)
                continue
            found = bounds(value.body)
            if found is None or not found.is_whole:
                return None
            if key in were_binary and not 0 <= found.low <= found.high <= 1:
                return None
            # `bounds` took its symbols for sizes, so that is now assumed too.
            sizes += (symbol(x) for x in sorted(value.names) if not x.is_data)
        condition = replaced(self.condition, values)
        made = Assumptions(tuple(dict.fromkeys(sizes)), condition, frozenset(binary))
        return None if made.of_sizes == FALSE else made


@frozen
class Theorem:
    """Under its assumptions, `subs` gives a cover of the `graph`. The `citations` are
    the paper's results that it takes on trust, those of its operands included. If it
    `is_pairwise`, the graph is that of a pairwise constraint, which the cover models.
    """

    _seal: _Seal = field(eq=False, repr=False, validator=instance_of(_Seal))
    graph: AnyGraph
    assumes: Assumptions
    ground: Ground
    citations: frozenset[str] = frozenset()
    is_pairwise: bool = False

    @property
    def unknowns(self) -> frozenset[Name]:
        return unknowns_in((self.graph, self.assumes.of_sizes))

    @property
    def is_trusted(self) -> bool:
        return self.ground is not Ground.OLD_PROVER

    def replacing(self, values: Values) -> "Theorem | None":
        """What holds of all sizes and data holds of these, if they meet its terms."""
        if (assumes := self.assumes.replacing(values)) is None:
            return None
        return evolve(self, graph=replaced(self.graph, values), assumes=assumes)

    def lapsed(self, values: Values) -> "Theorem":
        """At values that may not meet its terms, it claims nothing. It still has the
        graph, against which `subs` verifies each instance."""
        nowhere = Assumptions((), FALSE)
        return evolve(self, graph=replaced(self.graph, values), assumes=nowhere)


def cited(graph: AnyGraph, assumes: Assumptions, result: str) -> Theorem:
    """A result of the paper. `covers/symbolic.py` has them all."""
    return Theorem(_Seal(), graph, assumes, Ground.CITATION, frozenset([result]))


def checked(
    graph: AnyGraph,
    assumes: Assumptions,
    used: Iterable[Theorem],
    *,
    by_induction: bool,
    is_pairwise: bool,
) -> Theorem:
    """For `prover/prove.py` alone, once the solver has shown every claim, with some
    operands counted as the graphs of the theorems that were `used`."""
    citations = frozenset().union(*(theorem.citations for theorem in used))
    ground = Ground.INDUCTION if by_induction else Ground.SOLVER
    return Theorem(_Seal(), graph, assumes, ground, citations, is_pairwise)


def recalled(graph: AnyGraph, assumes: Assumptions) -> Theorem:
    """What a pickle of release 0.4.0 says."""
    return Theorem(_Seal(), graph, assumes, Ground.OLD_PROVER)
