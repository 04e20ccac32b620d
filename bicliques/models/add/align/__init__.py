"""From arrays of any shapes to a list of entries.

`fitting` lays one array on another, and `entries` applies that to every argument. Where
that leaves a choice, `aligner` makes it and `doubts` words the warning.
"""
