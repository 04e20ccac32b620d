"""What `reformulate` returns."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from attrs import field, frozen

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import counted

_NAMED = 4  # sets on a line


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
        """Write a model that came from a file, as .lp or .mps, and perhaps .gz."""
        from bicliques.models.files.highs_model import write

        if not hasattr(self.model, "getLp"):
            raise InvalidInput("this model is its library's to write")
        write(self.model, path)

    def __repr__(self) -> str:
        if not (self.sets or self.indicators or self.also):
            return "nothing to rewrite: there is no set and no indicator"
        done = (
            f"{counted(self.sets, 'set')} and {counted(self.indicators, 'indicator')}"
        )
        added = [f"{self.binaries} {'binary' if self.binaries == 1 else 'binaries'}"]
        if self.integers:
            added.append(f"{self.integers} integers that guard large bounds")
        added.append(counted(self.continuous, "continuous variable"))
        lines = [f"rewrote {x}" for x in (done, *self.also)]
        lines.append(f"added {', '.join(added)}")
        lines.append(f"derived bounds for {counted(self.derived, 'variable')}")
        if self.assumed:
            lines.append(
                f"assumed and enforced a bound on {counted(self.assumed, 'variable')}"
            )
        for names, how, ideal in self.treated:
            lines.append(f"  {_listed(names)}: {how}{'; ideal' if ideal else ''}")
        if self.tied:
            lines.append(f"equal weights were taken as listed, in {_listed(self.tied)}")
        return "\n".join(lines)


def together(model: Any, each: Iterable[Reformulated]) -> Reformulated:
    """One report of several parts of a model."""
    parts = list(each)
    names = ("indicators", "binaries", "integers", "continuous", "derived", "assumed")
    counts = {name: sum(getattr(part, name) for part in parts) for name in names}
    treated = tuple(one for part in parts for one in part.treated)
    tied = tuple(name for part in parts for name in part.tied)
    also = tuple(words for part in parts for words in part.also)
    return Reformulated(model, treated, tied=tied, also=also, **counts)


def _listed(names: tuple[str, ...]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more} more" if more > 0 else "")
