"""A sample of every public value, for any release. To pin those of one, run

python -P tests/released/values.py tests/released/VERSION

with that release's package on PYTHONPATH. It keeps the pickles that are there, and
prints what that release cannot pickle.
"""

import gzip
import json
import operator
import pickle
import sys
import warnings
from fractions import Fraction
from functools import partial
from pathlib import Path

from sympy import Eq, Function, Lambda, Max, Mod, Symbol, floor, symbols

import bicliques as bq
from bicliques import covers, testing

M, N, k, v, j = symbols("M N k v j", integer=True)
METHODS = [
    *("biclique", "multiway", "disaggregated", "disaggregated_log", "incremental"),
    *("convex_combination", "multiple_choice", "zigzag", "bisected_choice"),
]
LIBRARIES = ["pyomo", "pulp", "linopy", "cvxpy"]
PRICES = [5, 4, 1, 6]
ARRAY = {"coal": ([0, 4, 10], [0, 12, 18]), "gas": ([0, 6], [0, 12])}


def curve():
    return bq.piecewise([0, 10, 20, 30, 40], [0, 8, 3, 15, 9])


def loose():
    return bq.verify(bq.Cover([1, 2, 3]), bq.cardinality(3, 2))


def from_sympy():
    (a, b), z = symbols("a b", nonnegative=True), Symbol("z", integer=True)
    rows = [Eq(a + b, 1), a <= z, b <= 1 - z, z >= 0, z <= 1]
    return bq.Formulation.from_sympy(rows, {1: a, 2: b})


def raised(call, *arguments):
    try:
        call(*arguments)
    except bq.BicliquesError as error:
        return error
    raise AssertionError("nothing was raised")


def in_pyomo(kind, method="auto"):
    """A model whose least cost is 22, or -9 for one curve; and what was added."""
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    if kind == "array":
        model.x, model.y = pyo.Var(list(ARRAY)), pyo.Var(list(ARRAY))
        model.demand = pyo.Constraint(expr=sum(model.x.values()) == 12)
        model.cost = pyo.Objective(expr=sum(model.y.values()))
        curves = {name: bq.piecewise(*points) for name, points in ARRAY.items()}
        return model, bq.add_to(model, curves, model.x, model.y)
    if kind == "bare":
        model.x = pyo.Var(range(4), bounds=(0, 1))
        prices = zip(PRICES, model.x.values(), strict=True)
        model.cost = pyo.Objective(expr=-sum(c * x for c, x in prices))
        return model, bq.add_to(model, bq.sos2(4), *model.x.values(), bounds=1)
    model.x, model.y = pyo.Var(bounds=(0, 25)), pyo.Var()
    model.on = pyo.Var(domain=pyo.Binary)
    model.cost = pyo.Objective(expr=-model.y)
    thing = bq.piecewise([0, 20, 30, 1e8], [0, 3, 15, 9]) if kind == "wide" else curve()
    added = bq.add_to(model, thing, model.x, model.y, active=model.on, method=method)
    return model, added


def used(model, added):
    """With whatever a first use leaves in a cache."""
    assert len(added.binaries)
    return model, added


def in_pulp(array=False):
    import pulp

    model = pulp.LpProblem("one")
    x, y = model.add_variable("x", 0, 25), model.add_variable("y")
    on = model.add_variable("on", 0, 1, pulp.LpInteger)
    model += -y
    if array:
        return model, bq.add_to(model, [curve()], [x], [y])
    return used(model, bq.add_to(model, curve(), x, y, active=on, method="incremental"))


def in_linopy():
    import linopy

    model = linopy.Model()
    x, y = model.add_variables(0, 25, name="x"), model.add_variables(name="y")
    on = model.add_variables(binary=True, name="on")
    model.add_objective(-1 * y)
    return model, bq.add_to(model, curve(), x, y, active=on, method="incremental")


def in_cvxpy():
    import cvxpy

    x, y = cvxpy.Variable(bounds=[0, 25]), cvxpy.Variable()
    on, rows = cvxpy.Variable(boolean=True), []
    return (rows, y), bq.add_to(rows, curve(), x, y, active=on, method="incremental")


def wide_in(library):
    """An array of two wide entries. The least cost is -9, at x = 25 in the first."""
    wide = bq.piecewise([0, 20, 30, 1e8], [0, 3, 15, 1e7])
    things = [wide, bq.tiers([0, 800, 1e9], [1, 3], fixed=50)]
    if library == "pyomo":
        import pyomo.environ as pyo

        model = pyo.ConcreteModel()
        model.x, model.y = pyo.Var([0, 1]), pyo.Var([0, 1])
        model.cap = pyo.Constraint(expr=model.x[0] <= 25)
        model.cost = pyo.Objective(expr=model.y[1] - model.y[0])
        return model, bq.add_to(model, things, model.x, model.y)
    if library == "pulp":
        import pulp

        model = pulp.LpProblem("wide")
        x, y = ([model.add_variable(f"{c}{i}") for i in range(2)] for c in "xy")
        model += x[0] <= 25
        model += y[1] - y[0]
        return model, bq.add_to(model, things, x, y)
    if library == "linopy":
        import linopy
        import pandas as pd

        model, units = linopy.Model(), [pd.RangeIndex(2, name="unit")]
        x, y = (model.add_variables(coords=units, name=name) for name in "xy")
        model.add_constraints(x.loc[0] <= 25)
        model.add_objective((y * pd.Series([-1, 1], units[0])).sum())
        return model, bq.add_to(model, things, x, y)
    import cvxpy

    x, y = cvxpy.Variable(2), cvxpy.Variable(2)
    rows = [x[0] <= 25]
    return (rows, y[0] - y[1]), bq.add_to(rows, things, x, y)


def bare_in(library, lower):
    """SOS2 on variables from `lower` to 1. The least cost is -9, from the first two."""
    if library == "pyomo":
        import pyomo.environ as pyo

        model = pyo.ConcreteModel()
        model.most = pyo.Param(initialize=1, mutable=True)
        model.x = pyo.Var(range(4), bounds=(lower, model.most))
        model.cost = pyo.Objective(expr=-sum(PRICES[i] * model.x[i] for i in range(4)))
        return model, bq.add_to(model, bq.sos2(4), *model.x.values())
    if library == "pulp":
        import pulp

        model = pulp.LpProblem("bare")
        x = [model.add_variable(f"x{i}", lower, 1) for i in range(4)]
        model += -pulp.lpDot(PRICES, x)
        return model, bq.add_to(model, bq.sos2(4), *x)
    if library == "linopy":
        import linopy

        model = linopy.Model()
        x = [model.add_variables(lower, 1, name=f"x{i}") for i in range(4)]
        model.add_objective(sum(-PRICES[i] * x[i] for i in range(4)))
        return model, bq.add_to(model, bq.sos2(4), *x)
    import cvxpy

    x, rows = cvxpy.Variable(4), []
    added = bq.add_to(rows, bq.sos2(4), *(x[i] for i in range(4)), bounds=(lower, 1))
    return (rows, x @ PRICES), added


def reformulated_pyomo():
    """Its least cost is -9, and would be -16 without its set."""
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), bounds=(0, 1))
    model.neighbours = pyo.SOSConstraint(var=model.x, sos=2)
    model.cost = pyo.Objective(expr=-sum(PRICES[i] * model.x[i] for i in range(4)))
    return bq.reformulate(model)


def reformulated():
    import pulp

    model = pulp.LpProblem("pick")
    x = [model.add_variable(f"x{i}", 0) for i in range(5)]
    model += pulp.lpSum(x) == 1
    weights = {one: i for i, one in enumerate(x)}
    if hasattr(model, "sos2"):
        model.sos2["curve"] = weights
    else:  # PuLP 4
        model.add_sos_group(pulp._rustcore.SosKind.Sos2, "curve", weights)
    return bq.reformulate(model)


def solved():
    import highspy

    model = highspy.Highs()
    x, y = model.addVariable(ub=25), model.addVariable(obj=-1)
    return bq.solve(model, bq.add_to(model, curve(), x, y))


def functions():
    """These pickle by their names, as they do when they are sent to a process pool."""
    modules = [bq, covers, bq.graphs, testing]
    modules += filter(None, [getattr(bq, "disjunctions", None)])
    modules += filter(None, [getattr(covers, "symbolic", None)])
    found = {}
    for module in modules:
        for name in module.__all__:
            try:
                pickle.dumps(value := getattr(module, name))
            except (TypeError, AttributeError, pickle.PicklingError):
                continue
            found[module.__name__, name] = value
    return found


def stars():
    return bq.SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + k)


def short_stars():
    """Right only up to seven nodes."""
    return bq.SymbolicCover([(v, 1, N)], [(j, 1, 5)], Eq(v, j), v >= j + 2)


def falsely_proved():
    """Release 0.4.0 passed over k = 1, where this is wrong."""
    wide = bq.SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + Max(k, 2))
    return bq.verify(wide, bq.sosk(N, k), given=(k <= 1) | (N / (k - 1) >= 2))


def proved_stencil():
    mesh = bq.grid_triangulation(M, N, Function("D"))
    return bq.verify(covers.symbolic.nine_stencil(M, N, Function("D")), mesh)


def composed():
    near = bq.stick(stars(), within=bq.sosk(N, k), modulo=N).named("near")
    return bq.group_by_blocks(bq.reflect_double(near), 2, N) | covers.gray_code(3)


def gray_by_induction():
    def doubled(smaller):
        half = smaller.subs({N: floor(N / 2) + 1})
        return bq.restrict(bq.reflect_double(half), [(v, 1, N)])

    return bq.by_induction(bq.sos2(N), doubled, until=N <= 2)


def pairs():
    """Two neighbours may be positive, if the first is odd."""
    held = Eq(v, 2 * j - 1) | Eq(v, 2 * j)
    return bq.SymbolicDisjunction([(v, 1, 2 * N)], [(j, 1, N)], held)


def proved_of_data():
    F = Function("D")
    held = (v >= j) & (v <= j + F(j, N))
    short = bq.SymbolicDisjunction([(v, 1, N)], [(j, 1, N)], held)
    cover = bq.SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v > j + F(j, N))
    return bq.verify(cover, short, given=(F(v, N) >= 0) & (F(v, N) <= 1))


def error(name):
    return getattr(bq, name)("what went wrong")


VALUES = {
    "biclique": lambda: bq.Biclique([1], [3, 4]),
    "cover": lambda: covers.sosk_blocks(14, 3),
    "found": lambda: bq.find_cover(bq.Disjunction(["ab", "bc", "bd", "de", "ea"])),
    "stuck": lambda: bq.stick([([1], [3])], bq.sos2(4)) | covers.gray_code(3),
    "loose": loose,
    "loose_relabelled": lambda: bq.relabel(loose(), {1: "a", 2: "b", 3: "c"}),
    "nodes": lambda: bq.grid(2, 2).nodes,
    "graph": lambda: bq.Graph("abc", ["ac"]),
    "graph_product": lambda: bq.graphs.product(bq.sos2(3), bq.sos1(2)),
    "uncovered": lambda: bq.uncovered(bq.Cover([1, 3], [([1], [3])]), bq.sos2(4)),
    "disjunction": lambda: bq.Disjunction(["ab", "bc", "ac"]),
    "cycle": lambda: bq.sos2(6, cyclic=True),
    "product": lambda: bq.disjunctions.product(bq.sos2(3), bq.sos1(2)),
    "grid": lambda: bq.grid(2, 3),
    "triangulation": lambda: bq.grid_triangulation(3, 2, [[1], [0]]),
    "long_triangulation": lambda: bq.grid_triangulation(2, 39, [[1, 0] * 19]),
    "scheme": lambda: bq.Scheme.basic(bq.cardinality(4, 2)),
    "function": curve,
    "union": lambda: bq.polytopes([[(0, 0), (1, 0)], [(3, 2)]], [(0, 1)]),
    "approximation": lambda: bq.approximate(v**2, (v, 0, 2), 0.25),
    "band": lambda: bq.enclose(v**2, (v, 0, 2), 0.5),
    "formulation": lambda: bq.formulate(bq.sos2(5)),
    **{f"by_{name}": partial(bq.formulate, curve(), name) for name in METHODS},
    "by_cardinality": lambda: bq.formulate(bq.cardinality(4, 2)),
    "by_branches": lambda: bq.formulate(
        bq.Disjunction([*"d", "ab", "bc", "ac"]), "multiway"
    ),
    "by_codes": lambda: bq.formulate(bq.sos2(4), codes=["00", "11", "01"]),
    "by_diagonals": lambda: bq.formulate(bq.grid_triangulation(3, 3), "zigzag"),
    "by_one_piece": lambda: bq.formulate(bq.sos2(2), "incremental"),
    "by_sense": lambda: bq.formulate(curve(), "biclique", sense=">="),
    "of_cover": lambda: bq.formulate(covers.gray_code(4)),
    "of_scheme": lambda: bq.formulate(bq.Scheme.basic(bq.cardinality(4, 2))),
    "from_sympy": from_sympy,
    "size": lambda: bq.formulate(bq.sos2(5)).size,
    "system": lambda: bq.formulate(bq.sos2(5)).system,
    "comparison": lambda: bq.compare(bq.cardinality(4, 2)),
    "idealness": lambda: bq.Idealness({v: Fraction(1, 2)}),
    "colouring": lambda: bq.common_biclique([(1, 3), (3, 5)], bq.sos2(5)),
    "minimum": lambda: bq.minimum_cover(bq.sos2(5)),
    "solution": lambda: bq.Solution({1: 0.5, 2: 0.5}, 0, frozenset({1, 2})),
    "derivation": lambda: bq.reflect_double(bq.Cover([1, 2])).derivation,
    "explanation": lambda: bq.explain(covers.gray_code(5)),
    "proof": lambda: bq.proof(bq.verify(covers.gray_code(5), bq.sos2(5))),
    "steps": lambda: bq.proof(bq.relabel(bq.Cover("ab", ["ab"]), str.upper)).steps,
    "symbolic": stars,
    "symbolic_product": lambda: bq.product(stars(), covers.gray_code(3), flatten=True),
    "symbolic_blocks": lambda: covers.symbolic.sosk_blocks(N, k),
    "symbolic_proved": lambda: bq.verify(stars(), bq.sosk(N, k)),
    "symbolic_graph": lambda: bq.SymbolicGraph(
        [(v, 1, N)], lambda a, b: Eq(Mod(a - b, k), 1)
    ),
    "symbolic_mesh": lambda: bq.grid_triangulation(M, N, Function("D")),
    "symbolic_given": lambda: bq.verify(short_stars(), bq.sos2(N), given=N <= 7),
    "symbolic_false": falsely_proved,
    "symbolic_stencil": proved_stencil,
    "symbolic_composed": composed,
    "symbolic_cited": lambda: covers.symbolic.union_jack(M, 2 * N),
    "symbolic_partly": lambda: bq.verify(stars(), bq.sosk(N, k)).subs({k: 3}),
    "symbolic_partly_cited": lambda: covers.symbolic.sosk_blocks(N, k).subs({k: M + 1}),
    "symbolic_callable": lambda: covers.symbolic.nine_stencil(M, N, Function("D")).subs(
        {"D": operator.lt}
    ),
    "symbolic_lambda": lambda: bq.grid_triangulation(M, N, Lambda((v, j), Mod(v, 2))),
    "symbolic_cycle": lambda: bq.sosk(N, k, cyclic=True),
    "symbolic_axis": lambda: bq.grid(N + 1),
    "symbolic_proof": lambda: bq.proof(bq.verify(stars(), bq.sosk(N, k))),
    "symbolic_explanation": lambda: bq.explain(covers.symbolic.sosk_blocks(N, k)),
    "symbolic_steps": lambda: (
        bq.proof(covers.symbolic.sosk_blocks(N, k) | stars()).steps
    ),
    "symbolic_refuted": lambda: raised(
        bq.verify,
        covers.symbolic.gray_code(M) * covers.symbolic.gray_code(N),
        bq.grid_triangulation(M, N, Function("D")),
    ),
    "symbolic_induction": gray_by_induction,
    "symbolic_induction_proved": lambda: bq.verify(gray_by_induction(), bq.sos2(N)),
    "symbolic_lift": lambda: bq.lift(stars(), [(v, 1, N)], lambda x: N + 1 - x),
    "symbolic_restricted": lambda: bq.restrict(stars(), [(v, 2, N)]),
    "symbolic_disjunction": pairs,
    "symbolic_intersection": lambda: bq.disjunctions.intersection(pairs(), bq.sos2(N)),
    "symbolic_graph_product": lambda: bq.graphs.product(bq.sos2(M), bq.sos1(2)),
    "symbolic_found": lambda: bq.find_cover(pairs()),
    "symbolic_of_data": proved_of_data,
    "symbolic_proof_by_induction": lambda: bq.proof(
        bq.verify(gray_by_induction(), bq.sos2(N))
    ),
    "graph_by_condition": lambda: bq.SymbolicGraph(
        [(v, 1, N)], lambda a, b: b - a > 998
    ).subs({N: 1001}),
    "marked_by_hand": lambda: bq.Cover([1, 2, 3, 4], [({1}, {4})]).despite({1, 2, 3}),
    "reformulated": reformulated,
    "solved": solved,
    "law": lambda: testing.laws.product,
    "functions": functions,
    "wrong_pair": lambda: raised(bq.verify, bq.Cover([1, 2, 3]), bq.sos2(3)),
    "wrong_set": lambda: raised(bq.formulate, bq.cardinality(3, 2), "biclique"),
    "counterexample": lambda: raised(
        testing.check_construction, lambda d: bq.Cover(d.nodes), testing.sosks()
    ),
    **{
        name: partial(error, name)
        for name in bq.__all__
        if isinstance(kind := getattr(bq, name), type) and issubclass(kind, Exception)
    },
}
MODELS = {
    "pyomo": partial(in_pyomo, "curve"),
    "pyomo_incremental": partial(in_pyomo, "curve", "incremental"),
    "pyomo_wide": partial(in_pyomo, "wide"),
    "pyomo_array": partial(in_pyomo, "array"),
    "pyomo_bare": partial(in_pyomo, "bare"),
    "pulp": in_pulp,
    "pulp_array": partial(in_pulp, array=True),
    "linopy": in_linopy,
    "cvxpy": in_cvxpy,
    **{f"{x}_wide_array": partial(wide_in, x) for x in LIBRARIES},
    **{f"{x}_bounded": partial(bare_in, x, 0) for x in LIBRARIES},
    **{f"{x}_signed": partial(bare_in, x, -1) for x in LIBRARIES},
}
# Up to release 0.5.0 these drew a warning. What was stored of them must still open.
WARNED_OF = {
    "long_float": lambda: bq.SymbolicCover([(v, 1, N)], [], v <= N * (1 / 3), v >= N),
    "spoilt_remainder": lambda: bq.SymbolicCover(
        [(v, 1, N)], [], Eq(Mod(2 * Mod(v, 4), 3), 0), Eq(v, 1)
    ),
    "size_of_0": lambda: bq.SymbolicCover(
        [(v, 1, N)], [(j, 1, N)], Eq(v, j), v > j + k
    ).subs({k: 0}),
    "one_way": lambda: bq.SymbolicGraph([(v, 1, N)], lambda a, b: b - a < 2),
}


def sizes_of(derivation):
    return [*derivation[:3], [sizes_of(part) for part in derivation[3]]]


def levels_of(cover):
    return [[sorted(side) for side in level] for level in cover.bicliques]


def at_small_sizes(value):
    sizes = {x: 6 if x.name == "N" else 3 for x in value.free_symbols}
    found = value.subs(sizes)
    if isinstance(found, bq.SymbolicCover | getattr(bq, "SymbolicGraph", type(None))):
        return found.subs({"D": operator.le})
    return found


def facts(name, value):
    """What a value says, apart from its wording, as JSON holds it; or else None."""
    found = None
    if name == "derivation":
        found = sizes_of(value)
    elif name in ("explanation", "symbolic_explanation"):
        found = str(value)
    elif name in ("steps", "symbolic_steps"):
        found = [[x.number, x.lemma, x.operands, str(x.depth)] for x in value]
    elif name == "counterexample":
        found = [str(value), repr(value.example), value.pair]
    elif isinstance(value, getattr(bq, "SymbolicCover", ())):
        found = [levels_of(at_small_sizes(value)), str(getattr(value, "proved", None))]
    elif isinstance(value, getattr(bq, "SymbolicGraph", ())):
        made = at_small_sizes(value)
        found = list(getattr(made, "conflict_graph", made).edges)
    return json.loads(json.dumps(found))


def pin(folder):
    packed = folder / "every_value.pickle.gz"
    pickles = (
        pickle.loads(gzip.decompress(packed.read_bytes())) if packed.exists() else {}
    )
    samples = VALUES | MODELS | WARNED_OF | {"reformulated_pyomo": reformulated_pyomo}
    for name, make in samples.items():
        try:
            pickle.loads(data := pickles.get(name) or pickle.dumps(make()))
        except Exception as reason:
            print(f"{bq.__version__} has no {name}: {reason!r:.90}")
        else:
            pickles[name] = data
    packed.write_bytes(gzip.compress(pickle.dumps(pickles), mtime=0))
    said = {name: facts(name, pickle.loads(data)) for name, data in pickles.items()}
    lines = (f"{json.dumps(k)}: {json.dumps(x)}" for k, x in said.items() if x)
    (folder / "facts.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pin(Path(sys.argv[1]))
