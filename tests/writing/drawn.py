"""Seeded models with every kind of column, bound, row, objective and awkward name."""

from itertools import product
from math import ceil, floor, inf
from random import Random
from typing import NamedTuple

import highspy
import numpy as np

from tests import oracles
from tests.writing.solvers import NONE

NAMES = [
    *("name", "NAME", "objsense", "qsection", "QCMATRIX", "csection", "BOUND", "RHS_V"),
    *("'MARKER'", "'INTORG'", "$x", "obj", "side", "bound", "marker", "RHS", "ENDATA"),
    *("scenario", "e", "e1", "E5", "ee", "energy", "__pwl(x)", "inflow", "nan", "free"),
    *("st", "s.t.", "p.i.", "subject", "ranges", "gen", "bin", "int", "end", "max"),
    *(
        "x[1]",
        "x(1)",
        "x[1,a-b]",
        "a b",
        "a_b",
        "a/b",
        "a|b",
        "a:b",
        "\\x",
        "*x",
        "(x)",
    ),
    *("1", "1e5", ".5", "-", "+", "débit", "à", "名", "Constant", "C1", "R1", "x", "x"),
    *(
        "",
        "",
        "x_upper",
        "x_is_on",
        "y" * 100,
        "y" * 160,
        "y" * 255,
        "y" * 256,
        "é" * 90,
    ),
]
BOUNDS = [
    *[(0, inf), (0, 1), (0, 4), (-3, 5), (-inf, inf), (-inf, 2), (-inf, -2), (-6, -1)],
    *[(2, inf), (3, 3), (0, 0), (0.5, 7.5), (-2.5, 1 / 3), (1, 1), (0, 1e17)],
]
SEMIS = [
    (2, 7),
    (5, 5),
    (1.5, 6.5),
    (0, 4),
    (-4, 3),
    (-6, -2),
    (3, 2e6),
    (4, inf),
    (5, 3),
]
NUMBERS = [1, -1, 2, -3.5, 1 / 3, -2 / 7, 0.125, 2.5e-2, 12.345678901234567]


class Column(NamedTuple):
    name: str
    lower: float
    upper: float
    is_integer: bool
    is_semi: bool
    cost: float


class Row(NamedTuple):
    name: str
    terms: dict
    least: float
    most: float


class Model(NamedTuple):
    """The objective adds half of x'Qx, where Q is the `hessian`."""

    columns: list
    rows: list
    maximise: bool
    constant: float
    hessian: np.ndarray | None


def drawn(seed):
    """The rows hold at one point, so that most models have an optimum."""
    rng = Random(seed)
    is_quadratic, maximise = seed % 5 == 0, rng.random() < 0.5
    vast = 1e4 if is_quadratic else 1e17  # no solver of quadratic programs bears that
    columns, point, rows = [], [], []
    for j, name in enumerate(rng.sample(NAMES, 7)):
        is_integer, is_semi = (
            not is_quadratic and rng.random() < p for p in (0.4, 0.2)
        )
        lower, upper = rng.choice(SEMIS if is_semi else BOUNDS)
        if rng.random() < 0.01:
            lower, upper = rng.choice([(0, -1), (4, 2), (0.2, 0.8)])
        upper = vast if upper == 1e17 else upper
        cost = rng.choice([0, *NUMBERS])
        columns.append(Column(name, lower, upper, is_integer, is_semi, cost))
        inside = min(max(rng.randint(-3, 5), lower), upper)
        if is_integer:
            inside = ceil(inside) if ceil(inside) <= upper else floor(inside)
        point.append(0 if lower > upper else inside)
        if cost and max(-lower, upper) > 99:
            rows.append(Row(rng.choice(NAMES), {j: 1}, -8.5, 9.5))
    for name in rng.sample(NAMES, rng.randint(0, 5)):
        # The last two columns are in no row but their own.
        terms = {
            j: rng.choice(NUMBERS) for j in rng.sample(range(5), rng.randint(0, 4))
        }
        at = sum(c * point[j] for j, c in terms.items())
        below, above = rng.choice(
            [
                (inf, 1.5),
                (0.7, inf),
                (0, 0),
                (1, 2),
                (0.5, vast),
                (vast, 0.5),
                (inf, inf),
            ]
        )
        if rng.random() < 0.02:
            below, above = -1, -1
        rows.append(Row(name, terms, at - below, at + above))
    hessian = None
    if is_quadratic:
        factor = np.array(
            [[rng.choice([0, 0, 1, -0.5]) for _ in columns] for _ in "ab"]
        )
        hessian = (factor.T @ factor + np.eye(7)) * (-1 if maximise else 1)
    return Model(columns, rows, maximise, rng.choice([0, 7, -1 / 3]), hessian)


def in_highspy(model):
    made = oracles.quiet_model()
    for j, (name, lower, upper, is_integer, is_semi, cost) in enumerate(model.columns):
        made.addCol(cost, lower, upper, 0, [], [])
        if is_integer or is_semi:
            made.changeColIntegrality(j, highspy.HighsVarType(is_integer + 2 * is_semi))
        if name:
            made.passColName(j, name)
    for i, (name, terms, least, most) in enumerate(model.rows):
        made.addRow(least, most, len(terms), list(terms), list(terms.values()))
        if name:
            made.passRowName(i, name)
    made.changeObjectiveOffset(model.constant)
    made.changeObjectiveSense(highspy.ObjSense(-1 if model.maximise else 1))
    if model.hessian is not None:
        across, down = np.nonzero(np.triu(model.hessian))
        starts = across.searchsorted(np.arange(len(model.columns) + 1))
        values = model.hessian[across, down]
        made.passHessian(len(model.columns), len(values), 1, starts, down, values)
    return made


def optimum(model):
    """The best over each way to switch the semi-continuous columns, with no file."""

    def ways(x):
        on = x._replace(is_semi=False)
        return [on, on._replace(lower=0, upper=0)] if x.is_semi else [on]

    found = []
    for columns in product(*map(ways, model.columns)):
        if oracles.is_solved(one := in_highspy(model._replace(columns=columns))):
            found.append(one.getObjectiveValue())
    return (max if model.maximise else min)(found, default=NONE)
