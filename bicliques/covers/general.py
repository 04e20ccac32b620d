"""The cover that every graph has."""

import numpy as np

from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.limits import check_limit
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
    nodes, levels = graph.nodes, []
    no_star = np.ones(len(nodes), bool)
    for rows, block in graph.relation.blocks():
        for v, conflicts in zip(rows.tolist(), block, strict=True):
            if (conflicts & no_star).any():
                no_star[v] = False
                star = [nodes[v]], nodes.at(np.flatnonzero(conflicts))
                levels.append(stick([star], within=graph))
        check_limit("listed", len(levels) * len(nodes), "stars x nodes")
    return made_for(union(*levels or [Cover(nodes)]).closing("stars", g=bare(g)), g)
