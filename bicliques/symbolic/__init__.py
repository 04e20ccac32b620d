"""Covers and constraints that are stated for every size. Read these in order.

| on | modules |
|---|---|
| expressions | `meaning`, `expressions`, `bounds`, `declarations`, `arrays` |
| the border with sympy | `reading`, `writing`, `foreign` |
| sizes and nodes | `values`, `unknowns`, `nodes`, `nodesets`, `windows` |
| what a user states | `statement`, `graph`, `disjunction`, `maps` |
| what is assumed and known | `given`, `theorem` |
| what is made of it | `lemma`, `induction`, `steps`, `families`, `cover` |
| the ordinary value at some sizes | `listing`, `merging`, `instance`, `cases` |

Only `foreign` loads sympy when it is imported.
"""
