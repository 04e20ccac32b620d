"""Step two: from arrays of any shapes to a list of entries.

`labelled` has the one kind of array, `rule` lays one array on another, and `entries`
applies that to every argument. Where the rule leaves a choice, `doubts` makes it.
"""
