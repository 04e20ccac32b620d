"""All that touches a user's model. Imports run down this table.

| folder | job |
|---|---|
| `solve` | `solve`: drop the alternatives that cannot be in an optimum, and run HiGHS |
| `add`, `reformulate` | the functions of those names |
| `added` | what `add_to` leaves with the user, and reads from a solved model |
| `libraries`, `files` | all that we know about each library; reading LP and MPS |
| `program` | the new rows and columns, and the guards on large numbers |
"""
