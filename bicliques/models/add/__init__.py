"""`add_to`, in three steps that are alike for every library.

| step | takes | gives |
|---|---|---|
| `arguments` | the user's objects | `Arguments`: labelled arrays of expressions |
| `align` | those arrays | `Entries`: a thing, its variables and its switch in each |
| `assemble` | the entries | a `Program`, which the library's adapter writes |
"""
