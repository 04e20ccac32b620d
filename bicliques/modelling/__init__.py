"""What `add_to` does alike for every library, in four steps.

| step | module | gives |
|---|---|---|
| read the arguments | `arguments` | `Arguments` |
| line them up | `lineup` | `Entries` |
| assemble a program | `assemble` | `Program` |
| read a solution | `added` | `Solution` |

An adapter, as `library` outlines it, serves the first step and writes the program.
"""
