"""A user's variable, expression or number, in terms that are no library's own."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Range(NamedTuple):
    """The values that a variable or an expression can take, by its bounds alone."""

    lower: float
    upper: float
    integer: bool


class Affine(NamedTuple):
    """A constant plus multiples of variables, which an adapter knows by number."""

    variables: Sequence[int]
    coefficients: Sequence[float] = (1.0,)
    constant: float = 0.0

    @property
    def is_variable(self) -> bool:
        return not self.constant and list(self.coefficients) == [1]

    def terms(self) -> dict[int, float]:
        """The coefficient of each variable that does not cancel."""
        found = dict.fromkeys(self.variables, 0.0)
        for variable, c in zip(self.variables, self.coefficients, strict=True):
            found[variable] += c
        return {variable: c for variable, c in found.items() if c}

    def at(self, values: Mapping[int, float]) -> float:
        return self.constant + sum(c * values[v] for v, c in self.terms().items())

    def size_at(self, values: Mapping[int, float]) -> float:
        """Of its terms, which may cancel."""
        return sum(abs(c * values[v]) for v, c in self.terms().items())

    def range(self, ranges: Mapping[int, Range]) -> Range:
        lower = upper = self.constant
        integer = self.constant % 1 == 0
        for variable, c in self.terms().items():
            of = ranges[variable]
            least, most = sorted((c * of.lower, c * of.upper))
            lower, upper = lower + least, upper + most
            integer = integer and of.integer and c % 1 == 0
        return Range(lower, upper, integer)


def number(value: float) -> Affine:
    return Affine((), (), value)


ZERO, ONE = number(0.0), number(1.0)
# A zero that may be all that arithmetic has left of a mask. It is told by identity.
VACANT = number(0.0)


def variables_of(expressions: Sequence[Affine]) -> list[int]:
    """The distinct variables, in order of appearance."""
    return list(dict.fromkeys(v for one in expressions for v in one.variables))
