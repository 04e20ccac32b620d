"""What each combinator does to the graph, so that each lemma is an equation.

>>> import bicliques as bq
>>> a = bq.covers.gray_code(4)
>>> bq.product(a, a).graph == bq.graphs.product(a.graph, a.graph)
True

Each function takes a `Disjunction` or a region for its conflict graph. All but
`relabel` and `stick` take symbolic operands too, and then give a `SymbolicGraph`.
"""

from bicliques.algebra.group_by_blocks import graph_group_by_blocks as group_by_blocks
from bicliques.algebra.lift import graph_lift as lift
from bicliques.algebra.product import graph_product as product
from bicliques.algebra.reflect_double import graph_reflect_double as reflect_double
from bicliques.algebra.relabel import graph_relabel as relabel
from bicliques.algebra.restrict import graph_restrict as restrict
from bicliques.algebra.stick import graph_stick as stick
from bicliques.algebra.union import graph_union as union

__all__ = [
    "group_by_blocks",
    "lift",
    "product",
    "reflect_double",
    "relabel",
    "restrict",
    "stick",
    "union",
]
