import re
import subprocess
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from sympy import Eq, Float, Mod, Symbol, pi, sqrt
from sympy.abc import a, b, c, d

import bicliques as bq
from bicliques import covers
from bicliques.testing import laws
from tests import oracles
from tests.tools import has_latex

AWKWARD = ["a_b_c", "50%", "x+", "x-", r"\input{x}", "$#&^~<|>", "é日\n", "", (1, "}")]
LABELLED = bq.Disjunction([AWKWARD[:4], AWKWARD[3:7], AWKWARD[6:]])
FUNCTION = bq.piecewise([0, Fraction(1, 3), 2, 2, 5], [0.1, -2, 1e-7, 4, 3])
SYMBOLIC = bq.piecewise([0, a, b, 7], [0, c, d, 2 * c])
BEGIN, END = r"\begin{document}", r"\end{document}"
needs_latex = pytest.mark.skipif(not has_latex(), reason="needs pdflatex and TikZ")


def test_a_level_is_a_row():
    assert bq.latex(bq.formulate(bq.sos2(5))).splitlines()[5:9] == [
        r"\lambda_{1} + \lambda_{5} &\leq z_{1}, & \quad "
        r"\lambda_{3} &\leq 1 - z_{1} \\",
        r"\lambda_{1} + \lambda_{2} &\leq z_{2}, & \quad "
        r"\lambda_{4} + \lambda_{5} &\leq 1 - z_{2}",
        r"\end{aligned} \\",
        r"\lambda \geq 0, \quad z \in \{0, 1\}^{2}",
    ]


def test_terms_come_in_node_order_and_tuples_are_subscripts():
    found = re.findall(r"\\lambda_\{(\d+)\}", bq.latex(bq.formulate(bq.sos2(12))))
    assert found[:12] == [str(v) for v in range(1, 13)]
    assert r"\lambda_{2,3}" in bq.latex(bq.formulate(bq.grid(2, 3)))
    assert r"\frac{\lambda_{2}}{3}" in bq.latex(bq.formulate(FUNCTION, "biclique"))


@pytest.mark.parametrize("form", ["full", "indexed"])
def test_symbols_can_be_renamed(form):
    source = bq.latex(
        bq.formulate(bq.sos2(5)), symbols={"lambda": "w", "z": "beta"}, form=form
    )
    assert ("lambda" in source, "z" in source) == (False, False)
    assert ("w_" in source, r"\beta_" in source) == (True, True)


@pytest.mark.parametrize("symbols", [{"lamda": "w"}, {"lambda": "z"}])
def test_a_bad_renaming_is_refused(symbols):
    with pytest.raises(bq.InvalidInput):
        bq.latex(bq.formulate(bq.sos2(5)), symbols=symbols)


def test_labels_stay_text():
    source = bq.latex(bq.formulate(LABELLED))
    for text in (
        r"\text{a}{\_}\text{b}",
        r"\text{50}{\%}",
        r"{\backslash}\text{input}",
    ):
        assert text in source
    assert r"\input" not in source


def test_a_large_formulation_takes_the_indexed_form():
    source = bq.latex(bq.formulate(bq.sos2(100_000)))
    assert r"\sum_{v \in A^j} \lambda_v &\leq z_j" in source
    assert r"B^{17} &= \{65538, \ldots, 100000\}" in source
    assert len(source) < 30_000


def test_values_display_themselves():
    for value in (bq.sos2(3), covers.gray_code(3), bq.formulate(FUNCTION), FUNCTION):
        assert value._repr_latex_() == f"$$\n{bq.latex(value)}\n$$"


def test_floats_are_short_and_exact_numbers_stay_exact():
    f = bq.piecewise([0, 1 / 3, 1e-7 + 1], [0, sqrt(2), pi])
    assert r"(0.333333, \sqrt{2})" in bq.latex(f)
    assert r"0.33 \lambda_{2}" in bq.latex(bq.formulate(f), digits=2)
    assert "1000000.5" in bq.latex(bq.piecewise([1e6, 1e6 + 0.5], [1, 1.5e-9]))
    assert r"1.5 \cdot 10^{-9}" in bq.latex(bq.piecewise([0], [1.5e-9]))
    for method in bq.methods(f):
        rows = bq.formulate(
            bq.piecewise([0, 1, pi], [0, sqrt(2), 1]), method
        ).to_sympy()
        assert not any(row.atoms(Float) for row in rows)
        assert any(row.has(pi) for row in rows)


def test_products_and_ranges_are_written_as_such():
    source = bq.latex(covers.chromatic(bq.grid_triangulation(9, 11)), width=900)
    assert r"J &= \{1, \ldots, 9\} \times \{1, \ldots, 11\}" in source
    assert r"\{1, 3, \ldots, 9\} \times \{2, 4, \ldots, 10\}" in source


def test_sympy_symbols_print_as_sympy_prints_them():
    names = {"lambda": Symbol("lambda_k"), "z": Symbol(r"\hat{z}")}
    source = bq.latex(bq.formulate(bq.sos2(3)), symbols=names)
    assert r"{\lambda_{k}}_{1} &\leq \hat{z}_{1}" in source
    assert r"\text{a}{\_}\text{k}" in bq.latex(
        bq.formulate(bq.sos2(3)), symbols={"z": "a_k"}
    )


def test_the_indexed_form_gives_its_codes():
    f = bq.formulate(bq.sos1(3), codes=["11", "00", "10"])
    assert r"h^{1} = (1, 1), \quad h^{2} = (0, 0)" in bq.latex(f, form="indexed")


def test_a_derivation_is_an_expression():
    three = bq.Cover([1, 2, 3], [({1}, {3})])
    cover = bq.product(bq.reflect_double(three), three) | bq.Cover([(1, 1)])
    assert isinstance(bq.explain(cover), str)
    assert r"C &= ((C_{1})^2 \vee C_{1}) \cup C_{2}" in bq.explain(cover)._repr_latex_()
    assert r"\text{biclique} & \text{2}" in bq.compare(bq.sos2(5))._repr_latex_()


@pytest.mark.parametrize("method", bq.methods(SYMBOLIC))
def test_symbols_as_data(method):
    values = {a: 1, b: 3, c: Fraction(5, 2), d: -4}
    numeric = SYMBOLIC.subs(values)
    assert numeric == bq.piecewise([0, 1, 3, 7], [0, 2.5, -4, 5]) != SYMBOLIC
    rows = (bq.formulate(f, method).to_sympy() for f in (SYMBOLIC, numeric))
    for general, special in zip(*rows, strict=True):
        gap = (general.lhs - general.rhs).subs(values) - (special.lhs - special.rhs)
        assert gap.expand() == 0


def test_symbols_must_be_given_values_before_any_arithmetic():
    model = oracles.quiet_model()
    half = SYMBOLIC.subs({"a": 1, c: 2})
    assert half != SYMBOLIC.subs({a: 1, c: 2, d: a})
    with pytest.raises(bq.InvalidInput, match="b, d must first"):
        bq.add_to(model, half, *model.addVariables(2))
    for use in (half, bq.plot, half.contains, lambda f: bq.is_ideal(bq.formulate(f))):
        with pytest.raises(bq.InvalidInput, match="subs"):
            use(0.5 if use is half else half)
    with pytest.raises(bq.InvalidInput, match="ascend"):
        half.subs({b: 9})
    assert half.subs({b: 1, d: 7}).sets == ({1, 2}, {3, 4})
    surface = bq.piecewise_grid([0, a], [0, 1, b], lambda x, y: c * x * y)
    assert surface.subs({a: 2, b: 3, c: 5})(2, 3) == 30
    with pytest.raises(bq.InvalidInput, match="symbols="):
        bq.formulate(bq.piecewise([0, Symbol("x")], [0, 1])).to_sympy()


def test_a_long_run_is_a_sum_and_no_term_strays():
    assert r"\sum_{v=1}^{17} \lambda_{v} &= 1" in bq.latex(bq.formulate(bq.sos2(17)))
    assert r"\sum_{v=1}^{4} \sum_{w=1}^{5}" in bq.latex(bq.formulate(bq.grid(4, 5)))
    for n in range(8, 40):
        f = bq.formulate(
            bq.piecewise(range(n), [v**2 + 2 for v in range(n)]), "biclique"
        )
        for line in bq.latex(f, form="full").splitlines():
            assert not re.match(r"(&\\quad|\{\}) [+-] [^+-]*$", line), (n, line)


@pytest.mark.parametrize("environment", [None, "align", "align*", "gather", "equation"])
def test_a_level_s_rows_are_side_by_side(environment):
    lines = bq.latex(bq.formulate(bq.sos2(9)), environment=environment).splitlines()
    assert sum(line.count(r"\leq") == 2 for line in lines) == 3


def test_a_table_is_one_piece():
    table = bq.latex(covers.gray_code(5), form="table").splitlines()
    assert table[2:4] == [r"\hline 1 & \{1, 5\} & \{3\} \\", r"2 & \{1, 2\} & \{4, 5\}"]
    assert bq.latex(bq.compare(bq.sos2(9)), width=230).count(r"\begin{array}") == 1


def test_derivations_and_proofs_show_no_code():
    cover = bq.verify(covers.sosk_blocks(14, 2), bq.sos2(14))
    for source in bq.latex(bq.explain(cover)), bq.latex(bq.proof(cover)):
        assert r"\operatorname{Blocks}(14, 2)" in source
        assert not re.search(r"\\_|bicliques\)|k=", source)
    assert r"S_{1} &= \{(\{1, 7\}, \{3, 4, 5, 9, 10, 11\})\}" in bq.latex(
        bq.explain(cover)
    )


def test_what_a_notebook_shows():
    shown = bq.piecewise([0, 2, 2, 5], [1, 0, 3, 9])._repr_latex_()
    assert r"1 - \frac{1}{2} x & 0 \leq x \leq 2" in shown
    assert r"3 + 2 (x - 2) & 2 \leq x \leq 5" in shown
    assert "J" not in bq.Biclique([1], [3, 4])._repr_latex_()
    assert "least" in bq.minimum_cover(bq.sos2(5))._repr_latex_()
    assert r"G(C) \vee G(D)" in laws.product._repr_latex_()


def test_a_symbolic_cover_is_its_sets_and_then_its_formulation():
    source = bq.latex(covers.symbolic.sosk_blocks(Symbol("N"), Symbol("k")), width=600)
    assert r"\hat{B}^{j} &= \{v \in J : j + k \leq v \leq j + 2 k\}" in source
    assert r"\{v \in J : v \equiv i \pmod{3 k}" in source
    assert r"\text{ for some } j \equiv i \pmod{3 k}" in source
    assert r"\forall j \in \{1, \ldots, \lceil \log_{2} \max(1, \lceil N/k" in source


def test_only_a_sure_residue_is_a_congruence_and_indices_stay_apart():
    loose = bq.SymbolicCover([(a, 1, c)], [(b, 1, c)], Eq(Mod(a, 3), b), a > b + 5)
    assert r"(a \bmod 3) = b" in bq.latex(loose)  # false for b = 4, though 1 = 4 mod 3
    source = bq.latex(loose * loose, width=600)
    assert r"B^{2,b} &= \{(a, v) \in J : v > b + 5\}" in source


def varied():
    rng = np.random.default_rng(0)
    surface = bq.piecewise_grid(range(3), range(3), max)
    towns = ["Łódź", "Kraków", "Wałęsa", "Þór", "Việt Nữ", "Iași", "β", "Αθήνα", "ħ°"]
    long = ["the second combined heat and power plant, WEST WING, MAXIMUM", "b", "c"]
    labelled = [bq.Disjunction(pairwise(x)) for x in (towns, long)] + [LABELLED]
    regions = [
        *(FUNCTION, SYMBOLIC, surface, bq.multilinear([0, 1.5, pi], [1, 2], [0, 7])),
        bq.piecewise(np.sort(rng.random(12)) * 1e-6, *rng.normal(0, 1e11, (6, 12))),
        bq.piecewise(np.linspace(0, 3, 70), np.sin),
        bq.polytopes([[(0, 0)], [(1, 2)]], [(0, 1)]),
    ]
    named = [
        *(bq.sos2(1), bq.sos2(50), bq.sos2(1025), bq.sosk(40, 9), bq.sos1(9)),
        *(bq.cardinality(30, 4), bq.grid(4, 4), bq.sos2(12, cyclic=True)),
        *(bq.grid_triangulation(9, 9, "k1"), bq.simplex_grid(3, 4, 5)),
    ]
    found = [bq.find_cover(d) for d in labelled + named]
    found += [covers.nine_stencil(named[-2]), covers.sosk_blocks(100, 4)]
    for thing in [*labelled, *regions, *named]:
        yield thing, {}
        yield bq.formulate(thing), {}
    for cover in found:
        yield from ((cover, {}), (bq.explain(cover), {}), (cover, {"form": "table"}))
    proved = (
        found[2],
        found[7],
        found[10],
        bq.stick([([1], [3])], bq.sos2(3)).named("{$"),
    )
    yield from ((bq.proof(cover), {}) for cover in proved)
    blocks, jack = covers.symbolic.sosk_blocks(a, b), covers.symbolic.union_jack(a, b)
    for thing in blocks, jack, blocks * found[0], bq.minimum_cover(bq.sosk(8, 3)):
        yield thing, {}
    for thing in (FUNCTION, surface, bq.cardinality(4, 2), bq.sos1(3), labelled[1]):
        yield bq.compare(thing), {}
        for f, form in product(bq.compare(thing).values(), ("full", "indexed")):
            yield f, {"form": form}
    yield bq.formulate(regions[-1], sense="<="), {"form": "indexed"}
    others = bq.sos2(9).conflict_graph, bq.Biclique([1], [2]), bq.Cover([1])
    for thing in (*others, bq.Scheme.basic(bq.cardinality(4, 2))):
        yield thing, {}


def compiled(source, folder):
    (folder / "all.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


@needs_latex
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("width", [345, 230])
def test_no_line_passes_the_width(width, tmp_path):
    sources = [bq.latex(thing, width=width, **more) for thing, more in varied()]
    boxes = [
        rf"\sbox0{{$\displaystyle {s}$}}\typeout{{WIDTH \the\wd0}}" for s in sources
    ]
    head = bq.latex(LABELLED, standalone=True).partition(BEGIN)[0]
    log = compiled("\n".join([head, BEGIN, *boxes, END]), tmp_path)
    widths = list(map(float, re.findall(r"WIDTH ([\d.]+)pt", log)))
    assert len(widths) == len(sources) > 100
    assert [s for s, w in zip(sources, widths, strict=True) if w > width] == []
    assert max(widths) > 0.9 * width


@needs_latex
@pytest.mark.parametrize("environment", [None, "align", "align*", "equation"])
def test_documents_compile_and_fit_a_column(environment, tmp_path):
    options = {"standalone": True, "width": 230, "environment": environment}
    bodies = [
        bq.latex(thing, **options, **more).partition(BEGIN)[2].replace(END, "")
        for thing, more in varied()
    ]
    assert rf"\begin{{{environment or 'gather*'}}}" in bodies[0]
    head = bq.latex(LABELLED, **options).partition(BEGIN)[0] + r"\usepackage{amsthm}"
    log = compiled("\n".join([head, BEGIN, *bodies, END]), tmp_path)
    assert r"Overfull \hbox" not in log
