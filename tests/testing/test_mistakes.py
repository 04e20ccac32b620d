"""Plausible mistakes, every one of which the default checks must catch."""

from math import ceil, log2

import pytest
from hypothesis import assume
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, disjunctions, testing
from bicliques.testing import laws

stars = covers.stars


def levels(cover, kept):
    return bq.Cover(cover.nodes, cover.bicliques[kept])


def less_one(cover, when=True):
    return levels(cover, slice(-1)) if when else cover


def from_pairs(d, pairs):
    return bq.Cover(d.nodes, [({u}, {v}) for u, v in pairs])


def numbered(thing):
    return dict(zip(thing.nodes, range(1, len(thing.nodes) + 1), strict=True))


def by_text(cover):
    return bq.restrict(cover, sorted(cover.nodes, key=str))


def shadowing(d):
    """Tells nodes apart by a word of 64 bits."""
    return bq.lift(stars(d), d.nodes, lambda v: d.nodes[d.nodes.position[v] % 64])


def merged(cover, key):
    """Takes two labels for one if they have the same key."""
    first = {}
    return bq.lift(cover, cover.nodes, lambda v: first.setdefault(key(v), v))


def unchecked_stick(parts, g):
    a, b = (
        {v for side in sides for v in side}
        for sides in zip(*parts, ([], []), strict=True)
    )
    return bq.Cover(g.nodes, [(a, b - a)] if b - a else [])


def stick_checking_each(parts, g):
    parts = list(parts)
    for part in parts:
        bq.stick([part], g)
    return unchecked_stick(parts, g)


def is_oblong(d):
    m, n = d.shape if isinstance(d, bq.GridTriangulation) else (0, 0)
    return m != n and min(m, n) >= 7


CONSTRUCTIONS = {
    "wrong past 256 nodes": lambda d: less_one(stars(d), len(d.nodes) > 256),
    "wrong on oblongs": lambda d: less_one(stars(d), is_oblong(d)),
    "labels by hash": lambda d: merged(stars(d), hash),
    "labels by text": lambda d: merged(stars(d), str),
    "three levels": lambda d: levels(bq.find_cover(d), slice(3)),
    "six levels": lambda d: levels(bq.find_cover(d), slice(6)),
    "twelve levels": lambda d: levels(bq.find_cover(d), slice(12)),
    "the last level lost": lambda d: less_one(stars(d)),
    "wrong past 8 nodes": lambda d: less_one(stars(d), len(d.nodes) > 8),
    "wrong past 40 nodes": lambda d: less_one(stars(d), len(d.nodes) > 40),
    "wrong at 17 nodes": lambda d: less_one(stars(d), len(d.nodes) == 17),
    "wrong if not pairwise": lambda d: less_one(stars(d), not d.is_pairwise),
    "wrong for wide sets": lambda d: less_one(stars(d), max(map(len, d.sets)) > 7),
    "nodes are 1..n": lambda d: bq.relabel(stars(d), numbered(d)),
    "nodes can be sorted": lambda d: bq.restrict(stars(d), sorted(d.nodes)),
    "nodes are true": lambda d: bq.lift(stars(d), d.nodes, lambda v: v or None),
    "nodes ascend": lambda d: from_pairs(
        d, [(u, v) for u, v in d.conflict_graph.edges if repr(u) < repr(v)]
    ),
    "neighbours never conflict": lambda d: from_pairs(
        d,
        [
            e
            for e in d.conflict_graph.edges
            if abs(sum(d.nodes.locate(e) * [1, -1])) > 1
        ],
    ),
    "idle nodes lost": lambda d: bq.union(
        *(bq.Cover(a | b, [(a, b)]) for a, b in stars(d).bicliques)
    ),
    "words of 64 bits": shadowing,
}

SOSK = {
    "k is 2": lambda n, k: covers.gray_code(n),
    "k off by one": lambda n, k: covers.sosk_bisection(n, k + 1),
    "wrong at n = 2k + 1": lambda n, k: less_one(
        covers.sosk_halves(n, k), n == 2 * k + 1 > 9
    ),
    "wrong past 256": lambda n, k: less_one(covers.sosk_halves(n, k), n > 256),
    "wrong past 64": lambda n, k: less_one(covers.sosk_halves(n, k), n > 64),
}

COMBINATORS = {
    "never checks the fit": (laws.stick, unchecked_stick),
    "checks each biclique alone": (laws.stick, stick_checking_each),
    "bicliques walked twice": (
        laws.stick,
        lambda parts, g: bq.stick(parts, g) and bq.stick(parts, g),
    ),
    "nodes walked twice": (
        laws.restrict,
        lambda c, nodes: bq.restrict(c, nodes) and bq.restrict(c, nodes),
    ),
    "strangers dropped": (
        laws.restrict,
        lambda c, nodes: bq.restrict(c, [v for v in nodes if v in c.nodes]),
    ),
    "a union by hash": (laws.union, lambda a, b: merged(a | b, hash)),
    "a union by text": (laws.union, lambda a, b: merged(a | b, str)),
    "a product by hash": (laws.product, lambda a, b: merged(a, hash) * b),
    "a reflection by text": (
        laws.reflect_double,
        lambda c: bq.reflect_double(merged(c, str)),
    ),
    "positions in a byte": (
        laws.reflect_double,
        lambda c: bq.reflect_double(merged(c, lambda v: c.nodes.position[v] % 256)),
    ),
    "a large factor": (laws.product, lambda a, b: less_one(a * b, len(a.nodes) > 256)),
    "nothing packed": (laws.pack, lambda c, g: bq.pack(c, g) and c),
    "a packed level lost": (laws.pack, lambda c, g: less_one(bq.pack(c, g))),
    "factors swapped": (laws.times, lambda a, b: b * a),
    "one level stuck": (laws.stick_cover, lambda c, g: bq.stick(c.bicliques[:1], g)),
    "a lift of pairs only": (
        laws.disjunction_lift,
        lambda d, *rest: testing.recipes.of_graph(bq.graphs.lift(d, *rest)),
    ),
    "blocks of a disjunction ignore n": (
        laws.disjunction_group_by_blocks,
        lambda d, k, n: disjunctions.group_by_blocks(d, k),
    ),
    "a factor's levels lost": (
        laws.product,
        lambda a, b: bq.product(a, bq.Cover(b.nodes)),
    ),
    "a third factor lost": (
        laws.product,
        lambda *cs: bq.product(*cs[:2], *(bq.Cover(c.nodes) for c in cs[2:])),
    ),
    "a deep product": (
        laws.product,
        lambda *cs: levels(bq.prune(bq.product(*cs)), slice(12)),
    ),
    "always flat": (laws.product, lambda *cs: bq.product(*cs, flatten=True)),
    "never flat": (laws.flat_product, bq.product),
    "parts swapped": (laws.union, lambda a, b: b | a),
    "a third part lost": (laws.union, lambda *cs: bq.union(*cs[:2])),
    "too deep": (laws.union, lambda a, b: stars((a | b).graph)),
    "nodes sorted": (laws.union, lambda a, b: by_text(a | b)),
    "halves lost from 7": (
        laws.reflect_double,
        lambda c: less_one(bq.reflect_double(c), len(c.nodes) >= 7),
    ),
    "halves lost from 33": (
        laws.reflect_double,
        lambda c: less_one(bq.reflect_double(c), len(c.nodes) >= 33),
    ),
    "eight levels": (
        laws.reflect_double,
        lambda c: bq.reflect_double(levels(c, slice(8))),
    ),
    "mirrored by label": (laws.reflect_double, lambda c: bq.reflect_double(by_text(c))),
    "one biclique": (laws.stick, lambda parts, g: bq.stick([*parts][:1], g)),
    "five bicliques": (laws.stick, lambda parts, g: bq.stick([*parts][:5], g)),
    "blocks too long": (
        laws.group_by_blocks,
        lambda c, k, n: bq.group_by_blocks(c, k + 1, n),
    ),
    "blocks of at most 4": (
        laws.group_by_blocks,
        lambda c, k, n: less_one(bq.group_by_blocks(c, k, n), k > 4),
    ),
    "n ignored": (laws.group_by_blocks, lambda c, k, n: bq.group_by_blocks(c, k)),
    "the mapping's order": (
        laws.relabel,
        lambda c, names: bq.relabel(c, dict(zip(c.nodes, names.values(), strict=True))),
    ),
    "the cover's order": (laws.restrict, lambda c, nodes: bq.restrict(c, set(nodes))),
    "None is the first node": (
        laws.lift,
        lambda c, vs, key: bq.lift(
            c, vs, lambda v: c.nodes[0] if key(v) is None else key(v)
        ),
    ),
    "0 is None": (
        laws.lift,
        lambda c, vs, key: bq.lift(c, vs, lambda v: key(v) or None),
    ),
    "only repeats pruned": (laws.prune, bq.union),
    "start ignored": (laws.completion, lambda start, g: bq.find_cover(g)),
    "only one level counts": (
        laws.uncovered,
        lambda c, g: bq.uncovered(levels(c, slice(1)), g),
    ),
    "only pairs kept": (
        laws.disjunction_restrict,
        lambda d, nodes: testing.recipes.of_graph(bq.graphs.restrict(d, nodes)),
    ),
    "only the first holds": (
        laws.disjunction_intersection,
        lambda a, b: disjunctions.intersection(a, bq.Disjunction([b.nodes], b.nodes)),
    ),
}


def rebuilt(error):
    fault, _, *lines = str(error).splitlines()
    exec("\n".join(map(str.strip, lines)), names := {})
    assert fault and len(lines) == 2
    return names["example"]


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_a_wrong_construction_is_caught_and_can_be_rebuilt(name):
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(CONSTRUCTIONS[name])
    again, example = rebuilt(caught.value), caught.value.example
    assert (again, again.nodes) == (example, example.nodes)


@pytest.mark.parametrize("name", SOSK)
def test_a_wrong_sosk_is_caught(name):
    with pytest.raises(testing.Counterexample):
        testing.check_construction(
            lambda d: SOSK[name](len(d.nodes), len(d.sets[0])), testing.sosks()
        )


@pytest.mark.parametrize("name", COMBINATORS)
def test_a_wrong_combinator_is_caught_and_can_be_rebuilt(name):
    law, wrong = COMBINATORS[name]
    with pytest.raises(testing.Counterexample) as caught:
        law.check(wrong, max_examples=60)  # which `--sample` must not halve
    law.holds(*rebuilt(caught.value))
    with pytest.raises(bq.InvalidCover):
        law.holds(*rebuilt(caught.value), combinator=wrong)


def test_a_mistake_on_oblong_triangulations_is_caught_unless_sizes_are_bounded():
    def construct(tri):
        return less_one(covers.six_stencil(tri), is_oblong(tri))

    testing.check_construction(construct, testing.grid_triangulations(max_size=6))
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(construct, testing.grid_triangulations())
    assert caught.value.example.shape == (7, 8)


def test_a_change_in_place_is_reported_as_that():
    def draining(cover, nodes):
        made = bq.restrict(cover, nodes)
        nodes.clear()
        return made

    with pytest.raises(testing.Counterexample, match="argument 2 in place") as caught:
        laws.restrict.check(draining)
    assert caught.value.example[1]


def test_a_law_of_one_s_own_may_refuse():
    parts = bq.reflect_double, bq.graphs.reflect_double, st.tuples(testing.covers())
    with pytest.raises(testing.Counterexample, match="should refuse"):
        testing.law(*parts, refuses=lambda cover: cover.depth > 1).check()


def test_right_ones_pass():
    testing.check_construction(stars, depth=lambda d: len(d.nodes) - 1)
    testing.check_construction(bq.find_cover)
    testing.check_construction(lambda d: covers.multilinear(*d.shape), testing.grids())
    testing.check_construction(lambda d: assume(d.count > 1) and stars(d))
    laws.union.check(lambda a, b: a | b)


def test_cases_come_first_and_depth_is_a_limit():
    with pytest.raises(testing.Counterexample, match="depth is 7") as caught:
        testing.check_construction(
            stars, cases=[bq.sos2(3), bq.sos2(9)], depth=lambda d: ceil(log2(d.count))
        )
    assert caught.value.code == "bq.sos2(9)"


def test_a_law_of_one_s_own():
    def reverse(thing, module):
        return module.restrict(thing, thing.nodes[::-1])

    parts = lambda c: reverse(c, bq), lambda g: reverse(g, bq.graphs)
    law = testing.law(*parts, st.tuples(testing.covers()), lambda c: c.depth)
    law.check()
    with pytest.raises(testing.Counterexample, match="in that order"):
        law.check(lambda c: c)
    with pytest.raises(testing.Counterexample, match="depth"):
        testing.law(*parts, st.tuples(testing.covers()), lambda c: 1).check()
