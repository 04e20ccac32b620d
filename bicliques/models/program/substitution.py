"""Putting a user's expressions in the place of a system's outer columns."""

from collections.abc import Sequence
from itertools import accumulate
from math import isfinite

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, GE, LE, LinearSystem
from bicliques.models.program.affine import Affine, variables_of

_SLACK = 1e-7  # by which a row of constants may fail, as a solver would let it


def substitute(
    system: LinearSystem, operands: Sequence[Affine]
) -> tuple[LinearSystem, list[int]]:
    """The system with operand i for its column `width + i`; and the variables that
    its columns past the width then stand for."""
    width, rows = system.width, system.rows
    variables = variables_of(operands)
    if not all(isfinite(sum(x.coefficients, x.constant)) for x in operands):
        raise InvalidInput("an expression has a coefficient that is not finite")
    lengths = [len(x.variables) for x in operands]
    if max(lengths) <= 1 and sum(lengths) == len(variables):
        found = _renumbered(rows, width, operands)
    else:
        found = _multiplied(rows, width, operands, variables)
    constants = np.zeros(width + len(operands))
    constants[width:] = [x.constant for x in operands]
    return _without_empty_rows(system, found, system.rhs - rows @ constants), variables


def _renumbered(rows: Sparse, width: int, operands: Sequence[Affine]) -> Sparse:
    """Where each operand has at most one variable, which is its own."""
    factors, place = np.ones(width + len(operands)), np.arange(width + len(operands))
    factors[width:] = [x.coefficients[0] if x.variables else 0 for x in operands]
    lengths = (len(x.variables) for x in operands[:-1])
    place[width:] = list(accumulate(lengths, initial=width))
    values = rows.values * factors[rows.columns]
    kept = values.nonzero()[0]
    starts = kept.searchsorted(rows.starts)
    return Sparse(starts, place[rows.columns[kept]], values[kept])


def _multiplied(
    rows: Sparse, width: int, operands: Sequence[Affine], variables: list[int]
) -> Sparse:
    place = {variable: j for j, variable in enumerate(variables, width)}
    matrix = Sparse.of(
        [len(x.variables) for x in operands],
        [place[variable] for x in operands for variable in x.variables],
        [c for x in operands for c in x.coefficients],
    )
    theirs = rows.where(rows.columns >= width).shift(-width).times(matrix)
    return rows.where((rows.columns < width) & (rows.values != 0)).beside(theirs)


def _without_empty_rows(
    system: LinearSystem, rows: Sparse, rhs: Floats
) -> LinearSystem:
    """Some libraries drop a row of constants even if it is false. So it becomes a
    row on the first column: at least 0 if it is true, and at most -1 if not."""
    senses, lengths = system.senses, rows.lengths
    if np.count_nonzero(lengths) < len(lengths):
        empty = lengths == 0
        true = np.where(senses == EQ, abs(rhs), senses * rhs) <= _SLACK
        rows = rows.beside(singles(0 * lengths, empty).without_zeros())
        senses = np.where(empty, np.where(true, GE, LE), senses).astype(np.int8)
        rhs = np.where(empty, np.where(true, 0.0, -1.0), rhs)
    return LinearSystem(system.lower, system.upper, system.integer, rows, senses, rhs)
