"""Covers and constraints that are stated for every size. Read these in order.

| on | modules |
|---|---|
| expressions | `meaning`, `expressions`, `bounds`, `declarations`, `arrays` |
| the border with sympy | `reading`, `writing`, `foreign` |
| what a user states | `values`, `unknowns`, `nodes`, `nodesets`, `statement`, `graph` |
| what is made of it | `theorem`, `lemma`, `steps`, `families`, `cover` |
| the ordinary value at some sizes | `listing`, `merging`, `instance` |

Only `foreign` loads sympy when it is imported.
"""
