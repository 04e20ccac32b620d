"""What a release is pinned by. To pin one, put its package first on the path and run

python -m tests.released.samples tests/released/VERSION
"""

import inspect
import json
import pickle
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from sympy import Symbol

import bicliques as bq
from bicliques import covers, testing

MODULES = {"bq": bq, "covers": covers, "graphs": bq.graphs, "testing": testing}
MODULES["disjunctions"] = bq.disjunctions
TRIANGLE = bq.Disjunction(["ab", "bc", "ac", "d"])


def saved():
    """Values that `save` takes."""
    mixed = bq.Cover(["a", 2, (3, "é")], [({"a"}, {(3, "é")})])
    return {
        "cover": covers.gray_code(9),
        "mixed_labels": mixed,
        "sets": bq.Disjunction([{"x", "y"}, {"y", "z"}, {"x", "z"}]),
        "windows": bq.sosk(7, 3),
        "subsets": bq.cardinality(5, 2),
        "grid": bq.grid(2, 3),
        "triangulation": bq.grid_triangulation(3, 3, "k1"),
        "cycle": bq.sos2(6, cyclic=True),
        "simplices": bq.simplex_grid(2, 3, 2),
    }


def pickled():
    """Those, and a value of each other kind."""
    path = covers.gray_code(4)
    square = [(0, 0), (2, 0), (0, 2), (2, 2)]
    return saved() | {
        "biclique": bq.Biclique([1], [3, 4]),
        "composed": bq.product(path, path),
        "graph": bq.Graph("abc", ["ac"]),
        "cut_graph": path.graph,
        "composed_graph": bq.graphs.reflect_double(bq.sos2(3)),
        "scheme": bq.Scheme.basic(bq.cardinality(4, 2)),
        "function": bq.piecewise([0, 1, 1, 3], [0, 2, 5, 6]),
        "exact": bq.piecewise([0, Fraction(1, 3), 2], [Decimal("0.1"), 4, 1]),
        "surface": bq.piecewise_grid(range(3), range(2), max),
        "mesh": bq.piecewise_mesh(square, [0, 1, 2, 9], [(0, 1, 2), (1, 2, 3)]),
        "relaxation": bq.multilinear([0, 1, 2], [0, 3]),
        "rays": bq.polytopes([[(0, 0), (1, 0)], [(3, 2)]], [(0, 1)]),
        "blocks": covers.sosk_blocks(14, 3),
        "marked": bq.verify(bq.Cover("abcd", [("abc", "d")]), TRIANGLE),
        "lattice": bq.piecewise_mesh(square, [0, 1, 2, 9]),
        "jumps": bq.piecewise_table([[0, 1, 1, 2], [0, 1]], lambda x, y: x * y),
        "tiers": bq.tiers([0, 10, 50], [5, 4], all_units=True, fixed=3),
        "symbols": bq.piecewise([0, 1, 2], [0, Symbol("c"), 1]),
    }


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in found
    ]


def interface():
    """The parameters of each public name, and of what the reference lists under it."""
    reference = (Path(__file__).parents[2] / "docs/reference.md").read_text("utf-8")
    found = {}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{prefix}.{name}"] = parameters(value)
            for member in dir(value) if inspect.isclass(value) else ():
                if f"`{member}`" in reference or f"`{member}(" in reference:
                    found[f"{prefix}.{name}.{member}"] = parameters(
                        getattr(value, member)
                    )
    for law in (*testing.laws.ALL, *testing.laws.OTHERS):
        for member in ("holds", "check"):
            found[f"laws.{law.name}.{member}"] = parameters(getattr(law, member))
    # Only the library makes these.
    return found | dict.fromkeys(["bq.Added", "bq.AddedArray", "bq.Formulation"])


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in interface().items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "values.pickle").write_bytes(pickle.dumps(pickled()))
    explained = {
        k: str(bq.explain(v)) for k, v in pickled().items() if isinstance(v, bq.Cover)
    }
    (folder / "explained.json").write_text(json.dumps(explained, indent=1) + "\n")
    for name, value in saved().items():
        bq.save(value, folder / f"{name}.json")
