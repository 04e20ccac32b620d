"""Brute force from the definitions. Nothing here calls the library's algorithms."""

from itertools import combinations, permutations, product

import highspy
import numpy as np


def subsets(nodes):
    sizes = range(1, len(nodes) + 1)
    return [frozenset(s) for size in sizes for s in combinations(nodes, size)]


def is_feasible(members, sets):
    return any(set(members) <= set(s) for s in sets)


def conflicts(sets):
    pairs = combinations({v for s in sets for v in s}, 2)
    together = {frozenset(p) for s in sets for p in combinations(s, 2)}
    return set(map(frozenset, pairs)) - together


def cut_pairs(cover):
    return {frozenset(pair) for a, b in cover.bicliques for pair in product(a, b)}


def edges(graph):
    return set(map(frozenset, graph.edges))


def minimal_infeasible_sets(sets):
    return {
        s
        for s in subsets({v for members in sets for v in members})
        if not is_feasible(s, sets) and all(is_feasible(s - {v}, sets) for v in s)
    }


def windows(n, k):
    return [set(range(i, min(i + k, n + 1))) for i in range(1, max(1, n - k + 1) + 1)]


def cells(*sizes):
    return [set(product(*cell)) for cell in product(*(windows(n, 2) for n in sizes))]


def triangles(rising):
    found = []
    for i, row in enumerate(rising, 1):
        for j, up in enumerate(row, 1):
            diagonals = [{(i, j), (i + 1, j + 1)}, {(i + 1, j), (i, j + 1)}]
            used, other = diagonals if up else diagonals[::-1]
            found += [used | {corner} for corner in other]
    return found


def all_bicliques(nodes, pairs):
    """The edges of every biclique that has all it can on its second side."""
    sides = (
        (a, [v for v in nodes if all(frozenset((u, v)) in pairs for u in a)])
        for a in subsets(nodes)
    )
    return {frozenset(map(frozenset, product(a, b))) for a, b in sides if b}


def minimum_depth(nodes, pairs):
    levels, left, depth = all_bicliques(nodes, pairs), {frozenset(pairs)}, 0
    while frozenset() not in left:
        firsts = ((rest, min(rest, key=sorted)) for rest in left)
        left = {rest - cut for rest, edge in firsts for cut in levels if edge in cut}
        depth += 1
    return depth


def has_redundant_level(cover):
    levels = [set(map(frozenset, product(a, b))) for a, b in cover.bicliques]
    return any(
        level <= set().union(*levels[:j], *levels[j + 1 :])
        for j, level in enumerate(levels)
    )


def quiet_model():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    return model


def is_solved(model):
    model.run()
    return model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def from_sympy(relations):
    """A HiGHS model of linear sympy relations, and its variable for each symbol."""
    model, variables = quiet_model(), {}
    for relation in relations:
        total, constant = highspy.highs.highs_linear_expression(), 0.0
        for symbol, c in (relation.lhs - relation.rhs).as_coefficients_dict().items():
            if symbol.is_number:
                constant -= float(c * symbol)
                continue
            if symbol not in variables:
                add = model.addIntegral if symbol.is_integer else model.addVariable
                variables[symbol] = add(lb=-np.inf)
            total += float(c) * variables[symbol]
        sides = {"<=": total <= constant, ">=": total >= constant}
        model.addConstr(sides.get(relation.rel_op, total == constant))
    return model, variables


def supports(formulation):
    """The sets of nodes that can share the weight equally, read from sympy alone."""
    model, variables = from_sympy(formulation.to_sympy())
    # On a tiny model, this heuristic takes most of the time.
    model.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    weights = {
        v: variables[formulation.symbols["lambda"][v]] for v in formulation.nodes
    }
    found = set()
    for members in subsets(formulation.nodes):
        for v, weight in weights.items():
            value = (v in members) / len(members)
            model.changeColBounds(weight.index, value, value)
        if is_solved(model):
            found.add(members)
    return found


def simplices(sizes, pattern):
    """In each cell, the walks along each axis once from its lowest or odd corner."""
    found = set()
    for cell in cells(*sizes):
        odd = [v for v in cell if all(entry % 2 for entry in v)]
        start = min(cell) if pattern == "k1" else odd[0]
        end = max(cell, key=lambda v: np.not_equal(v, start).sum())
        for order in permutations(range(len(sizes))):
            walk = [
                tuple((end if i in order[:k] else start)[i] for i in range(len(sizes)))
                for k in range(len(sizes) + 1)
            ]
            found.add(frozenset(walk))
    return found


def arcs(n, k):
    return [{(i + j) % n + 1 for j in range(k)} for i in range(n)]
