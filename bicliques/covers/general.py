"""The cover that every graph has."""

import numpy as np

from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.core.steps import closed_form
from bicliques.core.verification import made_for


def stars(g: Conflicting) -> Cover:
    """Each node against all that conflict with it. The depth is below N.

    A star is left out if the earlier ones have covered all its edges, so SOSk
    takes N - k.

    >>> from bicliques import sos2
    >>> stars(sos2(4)).bicliques
    (Biclique({1}, {3, 4}), Biclique({2}, {4}))
    """
    graph = graph_of(g)
    nodes, rays = graph.nodes, dict[int, Array]()
    no_star = np.ones(len(nodes), bool)
    for rows, block in graph.relation.blocks():
        for v, conflicts in zip(rows.tolist(), block, strict=True):
            if (conflicts & no_star).any():
                no_star[v], rays[v] = False, np.flatnonzero(conflicts)
        check_limit("listed", len(rays) * len(nodes), "stars x nodes")
    levels = [stick([([nodes[v]], nodes.at(x))], within=graph) for v, x in rays.items()]
    return made_for(
        closed_form(union(*levels or [Cover(nodes)]), "stars", g=bare(g)), g
    )
