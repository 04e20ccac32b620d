"""Files of format 3, which hold values for every size. To pin those of a release, run

python -P tests/released/files.py tests/released/VERSION

with that release's package on PYTHONPATH. Beside the files goes what each one means.
"""

import json
import sys
import warnings
from contextlib import suppress
from pathlib import Path

from sympy import (
    Abs,
    Eq,
    Function,
    IndexedBase,
    Lambda,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Symbol,
    ceiling,
    floor,
    log,
    symbols,
)

import bicliques as bq
from bicliques import covers, disjunctions, graphs

M, N, k, u, v, i, j = symbols("M N k u v i j", integer=True)
D, F, c = Function("D"), Function("F"), IndexedBase("c")
LINE = [(v, 1, N)]
SIZES = [{"M": 2, "N": 4, "k": 1}, {"M": 3, "N": 6, "k": 2}, {"M": 4, "N": 8, "k": 3}]
DATA = {"D": lambda x, y: x * y % 2, "F": lambda x: 2 * x, "c": list(range(1, 20))}


def stars(far=v >= j + k):
    return bq.SymbolicCover(LINE, [(j, 1, N)], Eq(v, j), far)


def windows(last=i + k - 1):
    return bq.SymbolicDisjunction(LINE, [(i, 1, N)], (v >= i) & (v <= last))


def apart():
    return bq.SymbolicGraph(LINE, lambda a, b: b - a >= k)


def kiln():
    fired = Eq(v, i) | Eq(v, i + 1) & Ne(Mod(i, 3), 0)
    return bq.SymbolicDisjunction([(v, 1, 3 * N)], [(i, 1, 3 * N)], fired)


def doubled(smaller):
    return bq.restrict(bq.reflect_double(smaller.subs({N: floor(N / 2) + 1})), LINE)


def induction(**options):
    return bq.by_induction(bq.sos2(N), doubled, **{"until": N <= 2} | options)


def lifted(lift, thing):
    return lift(thing, [(u, 1, 2 * N)], lambda x: ceiling(x / 2))


SAVED = {
    "stated": stars,
    "one_level": lambda: bq.SymbolicCover(LINE, a=v <= 1, b=v >= 3),
    "triangle": lambda: bq.SymbolicCover(
        [(u, 1, M), (v, u, N)], [(i, 1, M), (j, 1, 2)], Eq(u, i) & (v <= j), u > i
    ),
    "arithmetic": lambda: stars(
        (v > j + Abs(Min(k, 2) - Max(j, 3)) + Piecewise((1, j > 2), (0, True)))
        & ~Eq(Mod(v**2, 3), floor(log(N, 2)))
    ),
    "short_float": lambda: stars(v > j + 0.25 * N),
    "declared": lambda: stars(v > j + Symbol("M", positive=True, integer=True)),
    "function": lambda: stars(v > F(j)),
    "table": lambda: stars(v > c[j]),
    "formula_for_data": lambda: stars(v > F(j)).subs({F: Lambda(v, v + k)}),
    "partly": lambda: stars().subs({k: 2}),
    "named": lambda: stars().named("stars"),
    "proved": lambda: bq.verify(stars(), windows()),
    "product": lambda: stars() * covers.gray_code(3),
    "flat_product": lambda: bq.product(stars(), covers.multilinear(2, 3), flatten=True),
    "union": lambda: stars() | covers.symbolic.gray_code(N),
    "reflect_double": lambda: bq.reflect_double(stars()),
    "stick": lambda: bq.stick(stars(Eq(v, j + 2)), within=bq.sos2(N), modulo=5),
    "group_by_blocks": lambda: bq.group_by_blocks(stars(), M, M * N - 1),
    "restrict": lambda: bq.restrict(stars(), [(v, 2, N - 1)]),
    "lift": lambda: lifted(bq.lift, stars()),
    "induction": induction,
    "induction_from_a_base": lambda: induction(
        until=N <= 3, base=stars(v >= j + 2), depth=N
    ),
    "induction_elsewhere": lambda: induction().subs({N: M + 1}),
    "binary_code": lambda: covers.symbolic.binary_code(N),
    "gray_code": lambda: covers.symbolic.gray_code(N),
    "cycle": lambda: covers.symbolic.cycle(N),
    "sosk_halves": lambda: covers.symbolic.sosk_halves(N, k),
    "sosk_blocks": lambda: covers.symbolic.sosk_blocks(N, k),
    "union_jack": lambda: covers.symbolic.union_jack(M, 3),
    "k1": lambda: covers.symbolic.k1(M, 3),
    "nine_stencil": lambda: covers.symbolic.nine_stencil(M, 3, D),
    "graph": apart,
    "graph_of_pairs": lambda: bq.SymbolicGraph(
        [(u, 1, 2), (v, 1, M)], lambda a, b: Abs(a[1] - b[1]) > a[0]
    ),
    "conflict_graph": lambda: windows().conflict_graph,
    "graphs_product": lambda: graphs.product(bq.sos2(M), bq.sos1(2)),
    "graphs_union": lambda: graphs.union(apart(), bq.sos2(N)),
    "graphs_reflect_double": lambda: graphs.reflect_double(bq.sos2(M)),
    "graphs_group_by_blocks": lambda: graphs.group_by_blocks(bq.sos2(M), 2),
    "graphs_restrict": lambda: graphs.restrict(apart(), [(v, 2, N)]),
    "graphs_lift": lambda: lifted(graphs.lift, apart()),
    "disjunction": windows,
    "disjunction_of_data": lambda: windows(F(i)).named("intervals"),
    "sos1": lambda: bq.sos1(N),
    "sosk": lambda: bq.sosk(N, k),
    "ring": lambda: bq.sos2(N, cyclic=True),
    "grid": lambda: bq.grid(M, 3),
    "triangulation": lambda: bq.grid_triangulation(M, 3, D),
    "simplex_grid": lambda: bq.simplex_grid(M, 2, 2),
    "disjunctions_product": lambda: disjunctions.product(bq.sos2(M), bq.sos1(2)),
    "disjunctions_intersection": lambda: disjunctions.intersection(
        windows(), bq.sos2(N)
    ),
    "disjunctions_group_by_blocks": lambda: disjunctions.group_by_blocks(windows(), 2),
    "disjunctions_restrict": lambda: disjunctions.restrict(windows(), [(v, 2, N)]),
    "disjunctions_lift": lambda: lifted(disjunctions.lift, windows()),
}
# Another release of z3 may find another cover, and only old releases make the rest.
NOT_MADE_AGAIN = {
    "found": lambda: bq.find_cover(kiln()),
    "long_float": lambda: stars(v > j + N * (1 / 3)),
    "spoilt_remainder": lambda: stars((v > j) & Eq(Mod(2 * Mod(v, 4), 3), 0)),
    "size_of_0": lambda: stars(v > j + k).subs({k: 0}),
    "size_of_0_in_an_induction": lambda: bq.by_induction(
        bq.SymbolicGraph(LINE, lambda a, b: b - a > k),
        lambda smaller: stars(v > j + k),
        until=N <= 1,
    ).subs({k: 0}),
    "one_way": lambda: bq.SymbolicGraph(LINE, lambda a, b: b - a < 2),
}


def instance(value, sizes):
    """The ordinary value at these sizes, and at the usual data."""
    for name, size in sizes.items():
        if name in map(str, getattr(value, "free_symbols", ())):
            value = value.subs({name: size})
    for name, data in DATA.items():
        if isinstance(value, bq.SymbolicCover | bq.SymbolicGraph):
            with suppress(bq.InvalidInput):  # it has other data
                value = value.subs({name: data})
    return value


def content(value):
    if isinstance(value, bq.Cover):
        listed = [[sorted(side) for side in level] for level in value.bicliques]
    elif isinstance(value, bq.Disjunction):
        listed = sorted(map(sorted, value.sets))
    else:
        listed = list(value.edges)
    return [list(value.nodes), listed]


def facts(value):
    """Its kind, and its nodes and its levels, sets or edges at a few sizes."""
    instances = [content(instance(value, sizes)) for sizes in SIZES]
    return json.loads(json.dumps([type(value).__name__, *instances]))


def pin(folder):
    folder.mkdir(exist_ok=True)
    lines = []
    for name, make in (SAVED | NOT_MADE_AGAIN).items():
        bq.save(value := make(), folder / f"{name}.json")
        lines.append(f'"{name}": {json.dumps(facts(value), separators=(",", ":"))}')
    (folder / "facts.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pin(Path(sys.argv[1]) / "symbolic")
