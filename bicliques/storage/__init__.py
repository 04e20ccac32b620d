"""A value as JSON or as source.

`calls` turns a derivation into public calls. `source` prints those, and `steps` writes
and replays them for `saved`.
"""
