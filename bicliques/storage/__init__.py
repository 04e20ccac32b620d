"""A value as JSON or as source, and the names that old pickles use.

`calls` turns a derivation into public calls. `source` prints those, and `steps` writes
and replays them for `saved`. `moved` serves old pickles, with the help of `upgrades`.
"""
