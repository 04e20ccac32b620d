"""Start here. Covers are built from small covers by combinators.

Each combinator is a lemma, in a file of its own that says all there is about it:

| the paper's | the lifts | on a cover's levels |
|---|---|---|
| `product`, `union`, `reflect_double` | `lift`, `relabel` | `pack` |
| `stick`, `group_by_blocks` | `restrict` | `prune` |

`lemma` has the record that they share. `constraints` and `grids` have the named
disjunctions, and `verification` checks a cover against one. `symbolic` has covers and
constraints for every size, and `prover` proves the one of the other.
"""
