"""Every error derives from `BicliquesError` and from the fitting builtin."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any


class BicliquesError(Exception):
    """The base of every error that this library raises."""


class InvalidInput(BicliquesError, ValueError):
    """An argument has the right type and an unusable value."""


class WrongType(BicliquesError, TypeError):
    """An argument is not the kind of thing that the function takes."""


class UnknownLabel(BicliquesError, KeyError):
    """A look-up by node, level or array label found nothing."""


class InvalidCover(InvalidInput):
    """A cover cuts the wrong pairs of nodes; `pair` is one of them.

    For a symbolic cover, `sizes` has the least values at which it does so.
    """

    sizes: dict[Any, Any] | None = None

    def __init__(self, message: str, pair: tuple[Hashable, Hashable] | None = None):
        super().__init__(message)
        self.pair = pair


class InvalidScheme(InvalidInput):
    """A scheme allows the wrong sets of nodes; `witness` is one of them."""

    def __init__(self, message: str, witness: frozenset[Hashable] = frozenset()):
        super().__init__(message)
        self.witness = witness


class InvalidFormulation(InvalidInput):
    """A formulation is wrong about the point `witness`, which has each node's weight.

    If it wrongly admits the point, `values` has those of all its variables there.
    """

    def __init__(
        self,
        message: str,
        witness: dict[Hashable, Fraction] | None = None,
        values: dict[object, Fraction] | None = None,
    ):
        super().__init__(message)
        self.witness, self.values = witness, values


class NotPairwise(InvalidInput):
    """No cover models the disjunction; `witness` is a large minimal infeasible set.

    For a symbolic disjunction, `sizes` has the least values at which that is so.
    """

    sizes: dict[Any, Any] | None = None

    def __init__(self, message: str, witness: frozenset[Hashable] = frozenset()):
        super().__init__(message)
        self.witness = witness


class NotColourable(InvalidInput):
    """Some edges fit in no one biclique; `cycle` is the odd cycle that shows it."""

    def __init__(self, message: str, cycle: tuple[Hashable, ...] = ()):
        super().__init__(message)
        self.cycle = cycle


class InvalidFile(InvalidInput):
    """A file's content cannot be read."""


class FileError(BicliquesError, OSError):
    """The operating system refused to read or write a file."""


class TooLarge(BicliquesError, ValueError):
    """The work passes one of the limits in `bicliques.core.limits`."""


class OutOfTime(BicliquesError, TimeoutError):
    """A question was still open at the time limit."""


class Undecided(BicliquesError, RuntimeError):
    """A symbolic cover was neither proved nor refuted. The message says why."""


class SolverError(BicliquesError, RuntimeError):
    """A solver refused a model, or has no solution to read."""


class MissingExtra(BicliquesError, ImportError):
    """An optional dependency is not installed."""


class AmbiguityWarning(UserWarning):
    """Never given, since what reads in two ways is refused. A filter may name it."""


class ScaleWarning(UserWarning):
    """Never given, since numbers that no guard makes safe are refused. A filter may
    name it."""
