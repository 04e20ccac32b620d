"""What `reformulate` returns."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from attrs import field, frozen

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import counted
from bicliques.linear.convexity import is_convex
from bicliques.writing.names import SPELLINGS, renamed
from bicliques.writing.write import write

_NAMED = 4  # on a line


class Treated(NamedTuple):
    """Some sets, and how they were formulated."""

    names: tuple[str, ...]
    how: str
    ideal: bool


@frozen(repr=False)
class Reformulated:
    """The `model`, and counts of what was done to it. `str` says the same in words.

    `derived` counts the variables that got a bound from the rows, and `assumed` those
    that got `bound`. `ideal` names the sets whose formulations are known to be.
    """

    model: Any = field(eq=False)
    treated: tuple[Treated, ...] = ()
    indicators: int = 0
    binaries: int = 0
    integers: int = 0
    continuous: int = 0
    derived: int = 0
    assumed: int = 0
    tied: tuple[str, ...] = ()
    also: tuple[str, ...] = ()  # what else was rewritten, in words

    @property
    def sets(self) -> int:
        return sum(len(one.names) for one in self.treated)

    @property
    def ideal(self) -> tuple[str, ...]:
        return tuple(name for one in self.treated if one.ideal for name in one.names)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a model that came from a file, as .lp or .mps, and perhaps .gz. A name
        that some solver would misread is changed, with a warning."""
        if not highs.is_model(self.model):
            raise InvalidInput("this model is its library's to write")
        if highs.has_more_objectives(self.model):
            raise InvalidInput("a file holds one objective, and this model has several")
        write(highs.content(self.model), path)

    def __repr__(self) -> str:
        return in_words(self, SPELLINGS)


def in_words(done: Reformulated, suffixes: Iterable[str]) -> str:
    """The report, with the names that change in a file of each of these formats."""
    lines = _what_was_done(done)
    if highs.is_model(done.model):
        model = highs.content(done.model)
        if not is_convex(model.objective, model.hull):
            lines.append("the objective is not convex, so HiGHS cannot solve it")
        for suffix in suffixes:
            if changes := [f"{a} as {b}" for a, b in renamed(model, suffix)[1]]:
                lines.append(f"an {suffix} file has {_listed(changes)}")
    return "\n".join(lines)


def _what_was_done(done: Reformulated) -> list[str]:
    if not (done.sets or done.indicators or done.also):
        return ["nothing to rewrite: there is no set and no indicator"]
    both = f"{counted(done.sets, 'set')} and {counted(done.indicators, 'indicator')}"
    added = [counted(done.binaries, "binary", "binaries")]
    if done.integers:
        added.append(f"{done.integers} integers that guard large bounds")
    added.append(counted(done.continuous, "continuous variable"))
    lines = [f"rewrote {x}" for x in (both, *done.also)]
    lines.append(f"added {', '.join(added)}")
    lines.append(f"derived bounds for {counted(done.derived, 'variable')}")
    if done.assumed:
        lines.append(
            f"assumed and enforced a bound on {counted(done.assumed, 'variable')}"
        )
    for names, how, ideal in done.treated:
        lines.append(f"  {_listed(names)}: {how}{'; ideal' if ideal else ''}")
    if done.tied:
        lines.append(f"equal weights were taken as listed, in {_listed(done.tied)}")
    return lines


def together(model: Any, each: Iterable[Reformulated]) -> Reformulated:
    """One report of several parts of a model."""
    parts = list(each)
    names = ("indicators", "binaries", "integers", "continuous", "derived", "assumed")
    counts = {name: sum(getattr(part, name) for part in parts) for name in names}
    treated = tuple(one for part in parts for one in part.treated)
    tied = tuple(name for part in parts for name in part.tied)
    also = tuple(words for part in parts for words in part.also)
    return Reformulated(model, treated, tied=tied, also=also, **counts)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more} more" if more > 0 else "")
