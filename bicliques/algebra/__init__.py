"""Start here. Covers are built from small covers by combinators.

Each combinator is a lemma, in a file of its own:

| the paper's | the lifts | on a cover's levels |
|---|---|---|
| `product`, `union`, `reflect_double` | `lift`, `relabel` | `pack` |
| `stick`, `group_by_blocks` | `restrict` | `prune` |

`induction` builds a cover for every size from itself.
"""

from bicliques.algebra import (
    group_by_blocks,
    lift,
    pack,
    product,
    prune,
    reflect_double,
    relabel,
    restrict,
    stick,
    union,
)
from bicliques.symbolic.lemma import register

register(product.LEMMA, union.LEMMA, reflect_double.LEMMA, stick.LEMMA)
register(group_by_blocks.LEMMA, lift.LEMMA, relabel.LEMMA, restrict.LEMMA)
register(pack.LEMMA, prune.LEMMA)
