"""linopy: its `adapter` for `add_to`, and its `sets` for `reformulate`."""
