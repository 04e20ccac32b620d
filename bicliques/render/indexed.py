"""A formulation as sums over sets, followed by every set and number that they use.

A row is written `left & sign & right`, with `;` where a line may break. <name> stands
for a symbol, which the user may have renamed. The data are read from the template's
rows, so they are the model's own.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.scheme import Scheme
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.formulations.methods.bisected_choice import halves
from bicliques.formulations.symbolic import Symbolic
from bicliques.formulations.template import Purpose
from bicliques.linear.arrays import Ints
from bicliques.render import text
from bicliques.render.explicit import SIGNS, domain
from bicliques.render.layout import Row, Section, rows
from bicliques.render.sets import Sets

_SIMPLEX = r"\sum_{v \in J} <lambda>_v & = & 1"
_EACH_NODE = r"; \quad \forall v \in J"
_COPIES = r"<lambda>_v & = & \sum_{i : v \in S_i} <gamma>_{i,v}" + _EACH_NODE


class _Form(NamedTuple):
    rows: list[str]
    data: list[Section]


def indexed(f: Formulation, symbolic: Symbolic, sets: Sets) -> list[Section]:
    own = [block.symbol for block in f.template.blocks if len(block)]
    form = _Form([_SIMPLEX], []) if own == ["lambda"] else _FORMS[f.method](f, sets)
    names = {"lambda": text.name("lambda"), "u": "u"} | {
        symbol: sets.printer.names[base.name] for symbol, base in symbolic.bases.items()
    }

    def row(source: str) -> Row:
        filled = re.sub("<([a-z]+)>", lambda found: names[found[1]], source)
        left, sign, right = filled.split(" & ", 2)
        return Row([left], sign, right.split("; "))

    return [
        rows(*map(row, [*_links(f), *form.rows])),
        domain(f, symbolic, sets.printer),
        *sets.ground(),
        *form.data,
        *(sets.points(f.region) if f.region else []),
    ]


def _links(f: Formulation) -> list[str]:
    if f.region is None:
        return []
    sizes = {b.symbol: len(b) for b in f.linked.blocks if b.symbol in "xy" and len(b)}

    def right(entry: str) -> str:
        count = len(f.region.rays) if f.region else 0
        rays = rf"; + \sum_{{k=1}}^{{{count}}} <mu>_k r^k{entry}" if count else ""
        return rf"\sum_{{v \in J}} <lambda>_v p^v{entry}{rays}"

    if f.sense == "==":
        return [f"{'(<x>, <y>)' if 'y' in sizes else '<x>'} & = & {right('')}"]
    lefts = [
        f"<{s}>" + (f"_{{{i + 1}}}" if n > 1 else "")
        for s, n in sizes.items()
        for i in range(n)
    ]
    signs = ["="] * (len(lefts) - 1) + [SIGNS[SENSES[f.sense]]]
    return [f"{x} & {signs[i]} & {right(f'_{{{i + 1}}}')}" for i, x in enumerate(lefts)]


def _alternatives(f: Formulation) -> Disjunction:
    assert f.disjunction, "only a cover or a scheme has none"
    return f.disjunction


def _choice(f: Formulation) -> str:
    return rf"\sum_{{i=1}}^{{{_alternatives(f).count}}} <z>_i & = & 1"


def _disaggregated(f: Formulation, sets: Sets) -> _Form:
    d = _alternatives(f)
    total = r"\sum_{v \in S_i} <gamma>_{i,v} & = & <z>_i" + _each("i", d.count)
    return _Form([_COPIES, total, _choice(f)], sets.numbered(d))


def _convex_combination(f: Formulation, sets: Sets) -> _Form:
    allowed = r"<lambda>_v & \leq & \sum_{i : v \in S_i} <z>_i" + _EACH_NODE
    return _Form([_SIMPLEX, allowed, _choice(f)], sets.numbered(_alternatives(f)))


def _labels(name: str, sets: Sets, positions: Ints) -> Section:
    labels = map(sets.printer.label, sets.nodes.at(positions[: 4 * sets.most + 1]))
    return rows(Row([name], "=", sets.vector(list(labels))))


def _multiple_choice(f: Formulation, sets: Sets) -> _Form:
    d = _alternatives(f)
    listed, moves = d.family.listed(), r"\sum_{w \in S_i \setminus \{s_i\}} <u>_{i,w}"
    found = [r"<lambda>_v & = & <z>_i; \quad S_i = \{v\}", _choice(f)]
    if d.family.widest > 1:
        found[:1] = [
            r"<lambda>_v & = & \sum_{i : v \in S_i \setminus \{s_i\}} <u>_{i,v}; "
            rf"+ \sum_{{i : s_i = v}} (<z>_i; - {moves})" + _EACH_NODE,
            rf"{moves} & \leq & <z>_i" + _each("i", d.count),
        ]
    if f.template.implied:
        found.append(
            rf"<x> & \leq & \sum_{{i=1}}^{{{d.count}}} <z>_i \max_{{v \in S_i}} p^v_1"
        )
    starts = [_labels("s", sets, listed.columns[listed.starts[:-1]])]
    return _Form(found, sets.numbered(d) + (starts if d.family.widest > 1 else []))


def _bisected_choice(f: Formulation, sets: Sets) -> _Form:
    choice, (first, second) = _multiple_choice(f, sets), halves(_alternatives(f))
    parted = [
        r"\sum_{v \in A} <lambda>_v & \leq & 1 - <h>_1",
        r"\sum_{v \in B} <lambda>_v & \leq & <h>_1",
    ]
    sides = rows(
        Row(["A"], "=", sets.members(first)), Row(["B"], "=", sets.members(second))
    )
    return _Form(choice.rows + parted, [*choice.data, sides])


def _cardinality(f: Formulation, _: Sets) -> _Form:
    limit = rf"\sum_{{v \in J}} <z>_v & \leq & {_alternatives(f).family.widest}"
    return _Form([_SIMPLEX, r"<lambda>_v & \leq & <z>_v" + _EACH_NODE, limit], [])


def _each(index: str, last: int, first: int = 1) -> str:
    values = [first, r"\ldots", last] if last > first + 1 else sorted({first, last})
    return rf"; \quad {index} = {', '.join(map(str, values))}"


def _levels(f: Formulation, sets: Sets) -> _Form:
    in_a, in_b = map(f.template.terms_by_integer, (Purpose.SIDE_A, Purpose.SIDE_B))
    if not len(in_a):
        return _Form([], [])
    sides = words.blank(len(in_a), len(f.nodes))
    sides[in_a.rows, in_a.columns], sides[in_b.rows, in_b.columns] = words.A, words.B
    each = _each("j", len(sides))
    return _Form(
        [
            r"\sum_{v \in A^j} <lambda>_v & \leq & <z>_j" + each,
            r"\sum_{v \in B^j} <lambda>_v & \leq & 1 - <z>_j" + each,
        ],
        sets.levels(sides),
    )


def _biclique(f: Formulation, sets: Sets) -> _Form:
    levels = _levels(f, sets)
    return _Form([_SIMPLEX, *levels.rows], levels.data)


def _multiway(f: Formulation, sets: Sets) -> _Form:
    pairs, banned = _biclique(f, sets), f.template.terms_by_integer(Purpose.BRANCH)
    bans: dict[int, list[tuple[int, ...]]] = {}
    subscripts = f.template.block("w").numbers.tolist()
    for (level, _), nodes in zip(subscripts, banned.lists(), strict=True):
        bans.setdefault(level, []).append(tuple(nodes))
    if not bans:
        return pairs
    branches = [
        r"\sum_{v \notin L^j_i} <lambda>_v & \leq & 1 - <w>_{j,i}; \quad \forall L^j_i",
        r"\sum_i <w>_{j,i} & = & 1" + _each("j", max(bans), min(bans)),
    ]
    scheme = Scheme.banning(f.nodes, map(tuple, bans.values()))
    return _Form(pairs.rows + branches, pairs.data + sets.branches(scheme, min(bans)))


def _disaggregated_log(f: Formulation, sets: Sets) -> _Form:
    d, bits = _alternatives(f), f.template.terms_by_integer(Purpose.CODE_BIT)
    copies = rf"\sum_{{i=1}}^{{{d.count}}} \sum_{{v \in S_i}}"
    found = [_COPIES, rf"{copies} <gamma>_{{i,v}} & = & 1"]
    if not len(bits):
        return _Form(found, sets.numbered(d))
    codes = np.zeros((d.count, len(bits)), int)
    alternative_of = f.template.block("gamma").numbers[:, 0] - 1
    codes[alternative_of[bits.columns], bits.rows] = 1

    def code(i: int) -> tuple[str, list[str]]:
        return f"h^{{{i + 1}}}", sets.vector(list(map(str, codes[i])))

    found.append(rf"<z> & = & {copies} h^i <gamma>_{{i,v}}")
    return _Form(found, sets.numbered(d) + sets.named(d.count, code, "codes"))


def _incremental(f: Formulation, sets: Sets) -> _Form:
    template, n = f.template, len(f.nodes)
    node_of = template.block("delta").at
    order = np.append(np.flatnonzero(template.base), node_of)
    unfilled, filled = map(
        template.terms_by_integer, (Purpose.UNFILLED, Purpose.FILLED)
    )
    return _Form(
        [
            r"<lambda>_{s_k} & = & <delta>_{s_k} - <delta>_{s_{k+1}} \geq 0"
            + _each("k", n - 1),
            rf"<lambda>_{{s_{{{n}}}}} & = & <delta>_{{s_{{{n}}}}},; "
            r"\quad <delta>_{s_1} = 1",
            r"<delta>_{a_i} & \leq & <z>_i \leq <delta>_{b_i}"
            + _each("i", len(filled)),
        ],
        [
            _labels("s", sets, order),
            _labels("a", sets, node_of[unfilled.columns]),
            _labels("b", sets, node_of[filled.columns]),
        ],
    )


def _zigzag(f: Formulation, sets: Sets) -> _Form:
    purposes = Purpose.LEAST_CODE, Purpose.GREATEST_CODE
    codes = dict(zip("ab", map(f.template.terms_by_integer, purposes), strict=True))
    levels, count = _levels(f, sets), len(codes["a"])

    def factors(line: int) -> list[Row]:
        j, name = line // 2, "ab"[line % 2]
        terms = dict(codes[name].terms(j))
        shown = range(min(len(f.nodes), 4 * sets.most + 1))
        entries = sets.vector([f"{terms.get(v, 0):.0f}" for v in shown])
        return [Row([f"{name}^{{{j + 1}}}"], "=", entries)]

    bounds = [
        rf"\sum_{{v \in J}} {name}^j_v <lambda>_v & {sign} & <zeta>_j"
        + _each("j", count)
        for name, sign in (("a", r"\leq"), ("b", r"\geq"))
        if count
    ]
    data = sets.lines(2 * count, factors, "vectors") + levels.data
    return _Form([_SIMPLEX, *bounds, *levels.rows], data)


_FORMS: dict[str, Callable[[Formulation, Sets], _Form]] = {
    "biclique": _biclique,
    "multiway": _multiway,
    "disaggregated": _disaggregated,
    "disaggregated_log": _disaggregated_log,
    "convex_combination": _convex_combination,
    "multiple_choice": _multiple_choice,
    "bisected_choice": _bisected_choice,
    "incremental": _incremental,
    "zigzag": _zigzag,
    "cardinality": _cardinality,
}
