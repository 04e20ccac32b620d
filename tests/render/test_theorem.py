"""Theorems and proofs as pages, and that what is printed means what was stated."""

import random
import re
from functools import cache

import pytest
import sympy
import z3
from sympy import Eq, Function, Implies, Mod, Symbol, Xor, ceiling, floor, symbols

import bicliques as bq
from bicliques.covers import symbolic
from bicliques.prover.claims import claims_of
from bicliques.prover.scripts import script
from bicliques.symbolic.expressions import TRUE
from bicliques.symbolic.given import assumptions
from tests import expressions
from tests.reading_latex import Reader
from tests.render.test_latex import BEGIN, END, compiled, needs_latex
from tests.stated import LINE, D, M, N, j, k, kiln, reflected, v, windows
from tests.tools import uncited

PAGES = {
    "gray_code": lambda: bq.verify(symbolic.gray_code(N), bq.sos2(N)),
    "binary_code": lambda: bq.verify(symbolic.binary_code(N), bq.sos1(N)),
    "cycle": lambda: bq.verify(
        symbolic.cycle(N), bq.sos2(N, cyclic=True), given=N >= 4
    ),
    "sosk_halves": lambda: bq.verify(symbolic.sosk_halves(N, k), bq.sosk(N, k)),
    "sosk_blocks": lambda: bq.verify(
        uncited(symbolic.sosk_blocks(N, k)), bq.sosk(N, k)
    ),
    "union_jack": lambda: bq.verify(
        symbolic.union_jack(M, N), bq.grid_triangulation(M, N)
    ),
    "k1": lambda: bq.verify(symbolic.k1(M, N), bq.grid_triangulation(M, N, "k1")),
    "nine_stencil": lambda: bq.verify(
        symbolic.nine_stencil(M, N, D), bq.grid_triangulation(M, N, D)
    ),
    "recursion": lambda: bq.verify(reflected(), bq.sos2(N)),
    "found for the kiln": lambda: bq.find_cover(kiln().named("the kiln's 100% rule")),
    "found for SOS3": lambda: bq.find_cover(windows(3)),
    "found for K1": lambda: bq.find_cover(bq.grid_triangulation(M, N, "k1")),
}


@cache
def proved(name):
    return PAGES[name]()


def page(cover, label="eq:it", **options):
    theorem = bq.latex(cover, environment="theorem", label=label, **options)
    return theorem + "\n" + bq.latex(bq.proof(cover), environment="proof", **options)


def document(bodies):
    head = bq.latex(bq.proof(bq.covers.gray_code(3)), standalone=True).partition(BEGIN)[
        0
    ]
    return "\n\n".join([head, BEGIN, *bodies, END])


@needs_latex
@pytest.mark.filterwarnings("error")
def test_each_page_compiles_and_fits(tmp_path):
    pages = [page(proved(name), f"eq:{i}") for i, name in enumerate(PAGES)]
    assert r"Overfull \hbox" not in compiled(document(pages), tmp_path)


def test_the_theorem_and_the_proof_say_what_is_known():
    text = page(proved("found for the kiln"))
    assert (
        r"\eqref{eq:it} is an ideal formulation of" in text and r"\label{eq:it}" in text
    )
    assert r"t = \lceil \log_{2} N \rceil + 1" in text and "$2 t$ inequalities" in text
    assert r"\lceil u/3 \rceil \neq \lceil v/3 \rceil" in text
    assert all(words in text for words in ("Base.", "Step.", "pairwise, which z3"))
    cited = bq.latex(bq.proof(proved("union_jack")), environment="proof", cite="hv19")
    assert r"\cite[Theorem~7]{hv19}" in cited and "z3" not in cited
    for unproved in symbolic.gray_code(N), bq.covers.gray_code(5):
        with pytest.raises(bq.InvalidInput, match="verify"):
            bq.latex(unproved, environment="theorem")
        with pytest.raises(bq.InvalidInput, match="verify"):
            bq.proof(unproved).smtlib()


def test_it_fits_the_user_s_paper():
    h, gray = Symbol("h"), proved("gray_code")
    text = page(gray, where={h: 2**j}, symbols={"A": "L", "B": "R", "J": "V"})
    assert (
        r"h &:= 2^{j}" in text
        and r"\pmod{2 h}" in text
        and r"R^{j} &= \{v \in V" in text
    )
    for bad in (
        {"where": {h: 3**j}},
        {"where": {N: 2**j}},
        {"label": "a}b"},
        {"cite": "x"},
    ):
        with pytest.raises(bq.InvalidInput):
            bq.latex(gray, environment="theorem", **bad)
    figure = bq.tikz(bq.covers.gray_code(40), width=229, standalone=True)
    assert r"\setlength{\textwidth}{229pt}" in figure
    assert max(map(float, re.findall(r"\(([\d.]+),", figure))) <= 229


def answer_of_cvc5(text):
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit", "20000")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    commands = iter(parser.nextCommand, None)
    said = ""
    while not (command := next(commands)).isNull():
        said += command.invoke(solver, parser.getSymbolManager())
    return said.split()[-1] if "unknown" not in said else "unknown"


def answer_of_z3(text):
    solver = z3.Solver(ctx=z3.Context())
    solver.from_string(text)
    return str(solver.check())


@pytest.mark.parametrize(
    "name", ["recursion", "found for the kiln", "found for SOS3", "k1"]
)
def test_a_reader_s_own_solver_finds_no_script_satisfiable(name):
    scripts = bq.proof(proved(name)).smtlib()
    assert all(text.startswith("; For") for text in scripts)
    assert set(map(answer_of_z3, scripts)) == {"unsat"}
    assert {"unsat"} <= set(map(answer_of_cvc5, scripts)) <= {"unsat", "unknown"}


def test_a_broken_cover_has_a_satisfiable_script():
    broken, graph = symbolic.sosk_halves(N, 3).derivation, bq.sosk(N, 4)
    assumes = assumptions(broken, graph, TRUE)
    scripts = [
        script(claim, assumes, "For a test") for claim in claims_of(broken, graph)
    ]
    assert "sat" in map(answer_of_z3, scripts) and "sat" in map(answer_of_cvc5, scripts)


def printed_side(condition):
    cover = bq.SymbolicCover([(v, -9, 9)], a=condition, b=v > 99)
    line = bq.latex(cover, width=16_000).split("A^{1} &= ")[1].split("\n")[0]
    return line.removeprefix(r"\{v \in J :").removesuffix(r"\} \\")


class WithoutCases(expressions.Maker):
    def cases(self, x, depth):
        return x


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(4))
def test_a_printed_condition_reads_back_as_it_was_stated(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(60):
        stated = WithoutCases(rng).condition(2)
        text = printed_side(stated.symbolic)
        for _ in range(0 if re.search("NaN|infty|cases|\\\\pi", text) else 8):
            at = {
                "N": rng.randint(1, 9),
                "k": rng.randint(1, 9),
                "v": rng.randint(-9, 9),
            }
            wanted = stated.plain({Symbol(x, integer=True): n for x, n in at.items()})
            reader = Reader(text, at)
            try:
                found = reader.whole(reader.condition)
            except ZeroDivisionError:
                continue
            assert wanted in (found, None), (stated.symbolic, text, at)
            compared += 1
    assert compared > 200


a, b, c, y, rate, cap = symbols("a b c y rate cap")
RELATIONS = [
    (y <= sympy.factor_terms(-a - b), r"- (a + b)"),
    (Eq(floor((v - 1) / 3), j), r"\lfloor (v - 1)/3 \rfloor"),
    (y <= rate * cap, r"cap \cdot rate"),
    (y <= sympy.Mul(k, -Mod(v, 3), evaluate=False), r"k \left(- (v \bmod 3)\right)"),
    (y <= sympy.Float(2.5e-7) ** j, r"(2.5 \cdot 10^{-7})^{j}"),
    (y <= 2 * Symbol("n-1"), r"\text{n-1}"),
    (y <= Function("load%")(a), r"\text{load}{\%}(a)"),
    (y <= Symbol("x'_1") ** 2, r")^{2}"),
    (y <= Symbol("n_{1}_{2}") ** 2 + Symbol(r"\hat") ** 2, r"{\backslash}\text{hat}"),
]


@pytest.mark.parametrize(("relation", "wanted"), RELATIONS)
def test_a_relation_prints_with_its_meaning(relation, wanted):
    assert wanted in bq.latex([relation])


def test_sides_and_letters_print_with_their_meaning():
    for side in Eq(v, k) | Implies(v > 3, v > 5), Eq(v, k) & Xor(v > 3, v > 5):
        for at in ({"v": x, "k": 4} for x in range(8)):
            reader = Reader(printed_side(side), at)
            assert reader.whole(reader.condition) == bool(side.subs({v: at["v"], k: 4}))
    assert "2^{30}^" not in printed_side(v >= (2**30) ** k)
    z1, z2 = symbols("z1 z2")
    assert r"\leq z_{" not in bq.latex(
        bq.formulate(bq.piecewise([0, z1, z2, 9], [0, 1, 0, 1]), "biclique")
    )
    assert r"\lambda_{hour}" in bq.latex(
        bq.SymbolicCover([(hour := Symbol("hour"), 1, N)], a=hour < 2, b=hour > 2)
    )
    assert "w_w" not in bq.latex(
        symbolic.gray_code(M) * symbolic.gray_code(N), symbols={"lambda": "w"}
    )
    triangle = bq.SymbolicCover(LINE, [(j, 1, N), (k, j + 1, N)], Eq(v, j), Eq(v, k))
    assert r"\frac{N \left(N - 1\right)}{2}" in page(bq.verify(triangle, bq.sos1(N)))
    boxes = symbolic.k1(M, N) | symbolic.k1(M + 1, N)
    assert r"J &= \{1, \ldots, M + 1\} \times \{1, \ldots, N\} \\" in bq.latex(boxes)
    assert r"\displaybreak" in bq.latex(
        bq.formulate(bq.covers.stars(bq.sos2(20))), environment="align"
    )


def test_a_notebook_gets_no_command_inside_text():
    labels = ["<a|b>", "x^y~z\\", "50%_#&", "Wałęsa ħ Việt"]
    shown = bq.Disjunction([labels[:2], labels[1:]])._repr_latex_()
    assert "Wałęsa" in shown and not re.search(r"\\text\{[^}]*[\\$]|\\text[a-z]", shown)


@needs_latex
@pytest.mark.filterwarnings("error")
def test_random_covers_with_awkward_names_compile_and_fit(tmp_path):
    names = [
        "n-1",
        "hour",
        "alpha",
        "v_1",
        "x'_1",
        r"\hat",
        "n_{1}_{2}",
        "50%",
        "t",
        "u",
        "A",
        "z",
        "λ",
    ]
    rng, pages = (
        random.Random(0),
        [bq.latex([x for x, _ in RELATIONS], environment="align")],
    )
    for number in range(12):
        n, node, level, gap = (Symbol(x, integer=True) for x in rng.sample(names, 4))
        nodes, far = (
            [(node, 1, n)],
            ~((node < level + gap) | (node > n + ceiling((n + 1) / 2))),
        )
        cover = bq.SymbolicCover(nodes, [(level, 1, n)], Eq(node, level), far)
        graph = bq.SymbolicGraph(nodes, lambda x, y, gap=gap: y - x >= gap)
        if number % 3 == 0:
            cover, graph = (
                cover * symbolic.binary_code(gap),
                bq.graphs.product(graph, bq.sos1(gap)),
            )
        pages.append(page(bq.verify(cover, graph), f"eq:{number}"))
    assert r"Overfull \hbox" not in compiled(document(pages), tmp_path)


def test_a_recursion_at_other_sizes_keeps_its_proof():
    even = bq.verify(reflected(depth=None).named("G"), bq.sos2(N)).subs({N: 2 * M})
    text = page(even)
    assert "Base." in text and "two inequalities a level" in text and "t(" not in text
    assert any("sizes falls" in script for script in bq.proof(even).smtlib())
