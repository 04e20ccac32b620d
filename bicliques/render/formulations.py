"""A formulation row by row, or in indexed form."""

import re
from typing import Any

from bicliques.core import words
from bicliques.core.scheme import Scheme
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.formulations.symbolic import Symbolic
from bicliques.linear.system import EQ, GE, LE
from bicliques.render import printer
from bicliques.render.layout import Row, lines_of, section
from bicliques.render.sets import Sets

_SIGNS = {LE: r"\leq", EQ: "=", GE: r"\geq"}

# In these, <name> stands for a symbol, which the user may have renamed.
_SIMPLEX = r"\sum_{v \in J} <lambda>_v = 1"
_LEVELS = (
    r"\sum_{v \in A^j} <lambda>_v \leq <z>_j, \quad "
    r"\sum_{v \in B^j} <lambda>_v \leq 1 - <z>_j \quad \forall j"
)
_BRANCHES = (
    r"\sum_{v \notin L^j_i} <lambda>_v \leq 1 - <w>_{j,i} \quad \forall j, i, \qquad "
    r"\sum_i <w>_{j,i} = 1 \quad \forall j"
)
_COPIES = r"<lambda>_v = \sum_{S \ni v} <gamma>_{S,v} \quad \forall v \in J"
_CHOICE = r"\sum_{S \in \mathcal{S}} <z>_S = 1"
_CEILING = r"<x> \leq \sum_{S \in \mathcal{S}} <z>_S \max_{v \in S} p^v_1"
_EACH = r" \quad \forall S \in \mathcal{S}"
_INDEXED = {
    "disaggregated": [
        _COPIES,
        r"\sum_{v \in S} <gamma>_{S,v} = <z>_S" + _EACH,
        _CHOICE,
    ],
    "disaggregated_log": [
        _COPIES,
        r"\sum_{S \in \mathcal{S}} \sum_{v \in S} <gamma>_{S,v} = 1",
        r"\sum_{S \in \mathcal{S}} \sum_{v \in S} h^S <gamma>_{S,v} = <z> \quad "
        r"\text{for a distinct binary code } h^S \text{ of each } S",
    ],
    "convex_combination": [
        _SIMPLEX,
        r"<lambda>_v \leq \sum_{S \ni v} <z>_S \quad \forall v \in J",
        _CHOICE,
    ],
    "multiple_choice": [
        r"<lambda> = \sum_{S \in \mathcal{S}} \Big(<z>_S e^{\min S} + "
        r"\sum_{v \in S, v \neq \min S} <u>_{S,v} (e^v - e^{\min S})\Big)",
        r"\sum_{v \in S, v \neq \min S} <u>_{S,v} \leq <z>_S" + _EACH,
        _CHOICE,
    ],
    "incremental": [
        r"<lambda>_v = <delta>_v - <delta>_{v+1} \geq 0 \quad "
        r"\text{along the chain, from } <delta> = 1 \text{ to } <delta> = 0",
        r"<delta>_{1 + \max S_i} \leq <z>_i \leq <delta>_{\min S_{i+1}}"
        r" \quad \forall i",
    ],
    "zigzag": [
        _SIMPLEX,
        r"\sum_{v \in J} C^{\text{first}(v)} <lambda>_v \leq <zeta> \leq "
        r"\sum_{v \in J} C^{\text{last}(v)} <lambda>_v \quad "
        r"\text{for the zig-zag codes } C \text{ of the pieces along each axis}",
    ],
    "cardinality": [
        _SIMPLEX,
        r"<lambda>_v \leq <z>_v \quad \forall v \in J",
        r"\sum_{v \in J} <z>_v \leq <limit>",
    ],
}


def explicit(f: Formulation, symbolic: Symbolic) -> list[str]:
    """Every row, with like rows aligned and a level's two side by side."""
    sections: list[list[list[Row]]] = []
    beside, last = _beside(f), None
    defining = len(f.system.rows) - len(f.template.system.rows)
    for i, (left, sense, right) in enumerate(symbolic.sides):
        row = Row(_sum(left), _SIGNS[sense], _sum(right))
        if beside[i]:
            sections[-1][-1].append(row)
            continue
        kind = "defines" if i < defining else (beside[i + 1], sense == EQ)
        if kind != last:
            sections.append([])
        sections[-1].append([row])
        last = kind
    return [block for lines in sections for block in section(lines)] + _domain(
        f, symbolic
    )


def _beside(f: Formulation) -> list[bool]:
    """Which rows share a line with the one before: two inequalities on one integer."""
    system, found, waiting = f.system, [], None
    for i, sense in enumerate(system.senses.tolist()):
        whole = [j for j in system.rows.row(i).tolist() if system.integer[j]]
        about = whole[0] if len(whole) == 1 and sense != EQ else None
        found.append(about is not None and about == waiting)
        waiting = None if found[-1] else about
    return [*found, False]


def _sum(terms: list[Any]) -> list[str]:
    pieces = [
        f"- {printer.expression(-term)}"
        if term.could_extract_minus_sign()
        else f"+ {printer.expression(term)}"
        for term in terms
    ]
    return [pieces[0].removeprefix("+ "), *pieces[1:]] if pieces else ["0"]


def _domain(f: Formulation, symbolic: Symbolic) -> list[str]:
    system, start, found = f.system, 0, []
    for block in filter(len, f.whole.blocks):
        name, count = printer.name(symbolic.bases[block.symbol].name), len(block)
        power = f"^{{{count}}}" * (count > 1)
        if system.binary[start : start + count].all():
            found.append(rf"{name} \in \{{0, 1\}}{power}")
        elif system.integer[start]:
            found.append(rf"{name} \in \mathbb{{Z}}{power}")
        elif system.lower[start] == 0:
            found.append(rf"{name} \geq 0")
        start += count
    return lines_of(found)


def indexed(f: Formulation, symbolic: Symbolic, sets: Sets) -> list[str]:
    """The method's rows as sums over sets, and then the sets."""
    own = [block.symbol for block in f.template.blocks if len(block)]
    rows = _INDEXED.get(f.method, [_SIMPLEX]) if own != ["lambda"] else [_SIMPLEX]
    rows, data = [*_links(f), *rows], sets.ground()
    if f.template.implied:
        rows.append(_CEILING)
    if f.method in ("biclique", "multiway", "zigzag") and "z" in own:
        rows.append(_LEVELS)
        data += sets.levels(f.cover.sides if f.cover else _last_levels(f))
    if "w" in own:
        rows.append(_BRANCHES)
        data += sets.branches(_scheme(f), 1 + (f.cover.depth if f.cover else 0))
    if f.disjunction and f.method in _INDEXED:
        data += sets.alternatives(f.disjunction)
    names = {s: printer.name(s) for s in ("lambda", "u")} | {
        symbol: printer.name(base.name) for symbol, base in symbolic.bases.items()
    }
    names["limit"] = str(f.disjunction.family.widest) if f.disjunction else ""
    rows = [re.sub("<([a-z]+)>", lambda found: names[found[1]], row) for row in rows]
    return (
        rows + _domain(f, symbolic) + data + (sets.points(f.region) if f.region else [])
    )


def _links(f: Formulation) -> list[str]:
    if f.region is None:
        return []
    both = any(block.symbol == "y" and len(block) for block in f.whole.blocks)
    rays = r" + \sum_k <mu>_k r^k" * bool(len(f.region.rays))
    link = (
        ("(<x>, <y>)" if both else "<x>") + r" = \sum_{v \in J} <lambda>_v p^v" + rays
    )
    sign = _SIGNS[SENSES[f.sense]]
    return [
        link
        + rf", \quad \text{{with }} {sign} \text{{ in the last coordinate}}"
        * (sign != "=")
    ]


def _last_levels(f: Formulation) -> Any:
    """The sides that the last rows of a zig-zag on a triangulation spell out."""
    rows, depth = f.template.system.rows, len(f.template.blocks[-1])
    sides = words.blank(depth, len(f.nodes))
    for i in range(2 * depth):
        sides[i // 2, rows.row(len(rows) - 2 * depth + i)[:-1]] = (words.A, words.B)[
            i % 2
        ]
    return sides


def _scheme(f: Formulation) -> Scheme:
    """The levels that the w rows of a multiway formulation spell out."""
    rows, first = f.template.system.rows, 1 + 2 * (f.cover.depth if f.cover else 0)
    levels: dict[int, list[tuple[int, ...]]] = {}
    for i, (j, _) in enumerate(f.template.blocks[-1].numbers.tolist(), first):
        levels.setdefault(j, []).append(tuple(rows.row(i)[:-1].tolist()))
    return Scheme.banning(f.nodes, map(tuple, levels.values()))
