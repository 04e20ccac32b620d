import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import bicliques as bq
from bicliques import covers

AWKWARD = ["a_b_c", "50%", "x+", "x-", r"\input{x}", "$#&^~<|>", "é日\n", "", (1, "}")]
LABELLED = bq.Disjunction([AWKWARD[:4], AWKWARD[3:7], AWKWARD[6:]])
FUNCTION = bq.piecewise([0, Fraction(1, 3), 2, 2, 5], [0.1, -2, 1e-7, 4, 3])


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
    for text in (r"\text{a\_b\_c}", r"\text{50\%}", r"\textbackslash{}input\{x\}"):
        assert text in source
    assert r"\input" not in source


def test_a_large_formulation_takes_the_indexed_form():
    source = bq.latex(bq.formulate(bq.sos2(100_000)))
    assert r"\sum_{v \in A^j} \lambda_v \leq z_j" in source
    assert r"B^{17} &= \{65538, \ldots, 100000\}" in source
    assert len(source) < 30_000


def test_values_display_themselves():
    for value in (bq.sos2(3), covers.gray_code(3), bq.formulate(FUNCTION), FUNCTION):
        assert value._repr_latex_() == f"$$\n{bq.latex(value)}\n$$"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_everything_compiles_and_fits_the_page(tmp_path):
    surface = bq.piecewise_grid(range(3), range(3), max)
    things = [
        *(LABELLED, bq.find_cover(LABELLED), bq.formulate(LABELLED), FUNCTION),
        *(
            bq.sosk(40, 9),
            bq.cardinality(30, 4),
            bq.grid(4, 4),
            bq.sos2(9).conflict_graph,
        ),
        *(bq.Biclique([1], [2]), bq.Cover([1]), bq.Scheme.basic(bq.cardinality(4, 2))),
        *map(
            bq.formulate,
            (bq.sos2(1), bq.sos2(50), bq.sos2(1025), bq.cardinality(200, 3)),
        ),
        bq.formulate(bq.polytopes([[(0, 0)], [(1, 2)]], [(0, 1)]), sense="<="),
    ]
    documents = [bq.latex(thing, standalone=True) for thing in things] + [
        bq.latex(f, standalone=True, form=form)
        for thing in (FUNCTION, surface, bq.cardinality(4, 2))
        for f in bq.compare(thing).values()
        for form in ("full", "indexed")
    ]
    bodies = (re.split(r"\\(?:begin|end)\{document\}", d)[1] for d in documents[1:])
    end = r"\end{document}"
    (tmp_path / "all.tex").write_text(
        documents[0].replace(end, "".join(bodies) + end), "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert r"Overfull \hbox" not in log
