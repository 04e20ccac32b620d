"""What `add_to` does alike for every library, in four steps.

| step | takes | gives |
|---|---|---|
| `read` | the user's objects | `Arguments`: labelled arrays of affine expressions |
| `align` | those arrays | `Entries`: a thing, its variables and its switch in each |
| `assemble` | the entries | a `Program`: the new columns and rows |
| `solution` | the solved model | a `Solution` for each entry |

An adapter, as `library` outlines it, serves the first step and writes the program.
"""
