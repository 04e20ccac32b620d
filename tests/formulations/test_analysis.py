from fractions import Fraction

import pytest
import sympy

import bicliques as bq


def test_convex_combination_is_not_ideal():
    f = bq.formulate(bq.sos2(4), "convex_combination")
    vertex = bq.is_ideal(f).witness
    assert any(vertex[f.symbols["z"][i]].denominator > 1 for i in (1, 2, 3))
    assert all(relation.subs(vertex, simultaneous=True) for relation in f.to_sympy())


def test_the_misener_formulation_is_not_ideal():
    x, y, z, d1, d2, s1, s2, a, b = sympy.symbols("x y z d1 d2 s1 s2 a b")
    relations = [
        a + 2 * b <= x,
        x <= 1 + a + 2 * b,
        1 + a + 2 * b <= 3,
        d1 <= 3 * a,
        d2 <= 3 * b,
        sympy.Eq(d1, y - s1),
        sympy.Eq(d2, y - s2),
        s1 <= 3 * (1 - a),
        s2 <= 3 * (1 - b),
        z >= d1 + 2 * d2,
        z >= 3 * x + (y - 3) + (d1 - 3 * a) + 2 * (d2 - 3 * b),
        z <= y + d1 + 2 * d2,
        z <= 3 * x + (d1 - 3 * a) + 2 * (d2 - 3 * b),
        *(v >= 0 for v in (x, y, d1, d2, s1, s2, a, b)),
        *(v <= 3 for v in (x, y, d1, d2, s1, s2)),
        *(v <= 1 for v in (a, b)),
    ]
    assert not bq.is_ideal(relations, integers=[a, b])
    # The face where these bounds are tight has the appendix's vertex.
    face = [sympy.Eq(x, 3), sympy.Eq(y, 3), sympy.Eq(a, 1)]
    half = Fraction(1, 2)
    assert bq.is_ideal(relations + face, [a, b]).witness == {
        **{x: 3, y: 3, z: 9, a: 1, b: half},
        **{d1: 3, d2: 3 * half, s1: 0, s2: 3 * half},
    }


def test_is_ideal_refuses_what_it_cannot_answer():
    x, y = sympy.symbols("x y")
    with pytest.raises(bq.InvalidInput, match="not linear"):
        bq.is_ideal([x * y <= 1], [x])
    with pytest.raises(bq.InvalidInput, match="integers"):
        bq.is_ideal([2 * x <= 1, x >= 0])
    with pytest.raises(bq.TooLarge):
        bq.is_ideal(bq.formulate(bq.sos2(500)))


def test_dependent_and_independent_branching_on_sos2():
    dependent = bq.formulate(bq.sos2(5), codes=["11", "10", "01", "00"])
    assert bq.fixed_by(dependent, {}) == set()
    assert bq.fixed_by(dependent, {2: 0}) == {1}
    assert bq.fixed_by(dependent, {1: 0}) == {1, 2}
    assert bq.fixed_by(dependent, {1: 0, 2: 0}) == {1, 2, 3}
    independent = bq.formulate(bq.Cover(range(1, 6), [({1, 2}, {4, 5}), ({3}, {1, 5})]))
    z = independent.symbols["z"]
    assert bq.fixed_by(independent, {z[2]: 0}) == {3}
    for one in (0, 1):
        for two in (0, 1):
            apart = bq.fixed_by(independent, {1: one}) | bq.fixed_by(
                independent, {2: two}
            )
            assert bq.fixed_by(independent, {1: one, 2: two}) == apart
    with pytest.raises(bq.InvalidInput, match="1 to 2"):
        bq.fixed_by(independent, {0: 1})


def test_fixed_by_reads_weights_that_are_not_columns():
    assert bq.fixed_by(bq.formulate(bq.sos2(5), "incremental"), {2: 1}) == {1, 2}


def test_compare_tabulates_the_methods_that_apply():
    table = bq.compare(bq.sos2(9))
    assert [table[m].size.binary for m in ("biclique", "disaggregated")] == [3, 8]
    assert (table["zigzag"].size.integer, table["convex_combination"].ideal) == (
        2,
        None,
    )
    assert len(str(table).splitlines()) == 1 + len(bq.methods(bq.sos2(9)))
    assert "biclique" not in bq.compare(bq.cardinality(4, 2))
