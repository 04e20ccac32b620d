"""The two ways through a derivation.

One may be thousands of steps deep, and may use a step many times. So neither way
recurses, and neither does a step twice.
"""

from collections.abc import Callable, Generator, Hashable, Iterable
from typing import TypeAlias, TypeVar

Step = TypeVar("Step")
Result = TypeVar("Result")
Question = TypeVar("Question", bound=Hashable)

Answering: TypeAlias = Generator[Question, Result, Result]
"""It yields each question that it needs answered, is sent the answer, and returns its
own."""


def bottom_up(root: Step, below: Callable[[Step], Iterable[Step]]) -> list[Step]:
    """Each step once, after those that are `below` it."""
    done: dict[int, Step] = {}
    pending = [(root, iter(below(root)))]
    while pending:
        step, rest = pending[-1]
        for part in rest:
            if id(part) not in done:
                pending.append((part, iter(below(part))))
                break
        else:
            done[id(step)] = step
            pending.pop()
    return list(done.values())


def fold(
    root: Step,
    below: Callable[[Step], Iterable[Step]],
    combine: Callable[[Step, list[Result]], Result],
) -> Result:
    """What `combine` makes of the root and of its results for the steps below."""
    results: dict[int, Result] = {}
    for step in bottom_up(root, below):
        results[id(step)] = combine(step, [results[id(part)] for part in below(step)])
    return results[id(root)]


def on_demand(
    first: Question, answer: Callable[[Question], Answering[Question, Result]]
) -> Result:
    """Answer the first question, and only those others that it turns out to need."""
    known: dict[Question, Result] = {}
    pending = [(first, answer(first))]
    asked: Question | None = None  # by the last of those pending
    while pending:
        question, work = pending[-1]
        try:
            asked = next(work) if asked is None else work.send(known[asked])
        except StopIteration as stop:
            known[question], asked = stop.value, question
            pending.pop()
            continue
        if asked not in known:
            pending.append((asked, answer(asked)))
            asked = None
    return known[first]
