"""The disaggregated formulation, with a binary code for each alternative.

    lambda_v = sum(gamma[S, v] for S that hold v)
    sum(gamma) = 1
    sum(gamma[S, :] for S whose code has bit j) = z_j

With d alternatives it has lg d binaries, a copy for each of their members, and
lg d + 1 equalities. It is ideal. The default is the reflected Gray code.
"""

from collections.abc import Iterable

from bicliques.core.disjunction import Disjunction
from bicliques.core.limits import check_limit
from bicliques.covers.paths import read_code, reflected_code
from bicliques.formulations.method import Builder, Method
from bicliques.formulations.methods.disaggregated import totals
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ


def build(disjunction: Disjunction, codes: Iterable[object] | None = None) -> Template:
    builder, sets = Builder(), disjunction.family.listed()
    d = len(sets)
    bits = reflected_code(d) if codes is None else read_code("codes", codes, d)
    check_limit("terms", len(sets.columns) * bits.shape[1] // 2, "terms")
    builder.simplex(Block.by_member("gamma", sets))
    ones = Sparse.of_dense(bits.T[:, sets.rows])
    binaries = singles(builder.binaries(len(ones)))
    builder.rows(ones, EQ, binaries, purpose=Purpose.CODE_BIT)
    return builder.finish(totals(sets, len(disjunction.nodes)), ideal=True)


def without_copies(disjunction: Disjunction) -> Template:
    """For a user's own variables: each alternative spreads one weight w_S evenly.

    Then x_v <= U_v * sum(w_S for S that hold v), which is the convex hull where the
    alternatives are of one size.
    """
    builder, sets = Builder(), disjunction.family.listed()
    builder.simplex(Block.by_number("w", len(sets)))
    ones = Sparse.of_dense(reflected_code(len(sets)).T)
    builder.rows(ones, EQ, singles(builder.binaries(len(ones))))
    weights = sets.scale(1 / sets.lengths).transpose(len(disjunction.nodes))
    return builder.finish(weights, ideal=True)


METHOD = Method("disaggregated_log", build, on_variables=without_copies)
