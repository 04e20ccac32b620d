"""Guess a cover from samples, prove it, and sample wherever the proof finds a fault."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, reduce
from itertools import islice, product
from math import log2, prod
from operator import mul
from typing import NamedTuple, cast

from attrs import define, field

from bicliques.algebra.union import union
from bicliques.core.cover import Cover
from bicliques.core.deadline import abandoned_at, checkpoint
from bicliques.core.errors import InvalidCover, InvalidInput, TooLarge, Undecided
from bicliques.prover.prove import prove
from bicliques.prover.solver import Solver
from bicliques.search.periodic.blocks import Code, codes_along
from bicliques.search.periodic.samples import (
    MOST_NODES,
    Sample,
    cases_to_sample,
    features_of,
    sample_at,
)
from bicliques.search.periodic.words import Atom, Demands, Level, joined, levels_for
from bicliques.symbolic.cases import Case, Trial
from bicliques.symbolic.cover import AnyCover, SymbolicCover, as_step
from bicliques.symbolic.expressions import (
    TRUE,
    Expr,
    Range,
    all_of,
    any_of,
    equal,
    symbol,
)
from bicliques.symbolic.given import assumptions, data_in
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.instance import node_count
from bicliques.symbolic.nodes import binding
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.statement import Statement, lettered
from bicliques.symbolic.unknowns import replaced

_MOST_LEVELS = 10  # beyond the codes
_MOST_CLASSES = 36  # of residues, unless two blocks along each axis take more
_MOST_CLASSES_WITH_DATA = 16
_LONGEST_ON_A_GRID = 8  # period along one of two axes
_FEW_TRIES = 6  # of the solver, on each claim
_ROUNDS = 8  # of guessing and proving
_CHECKED = 30  # small cases in which the constraint is looked at first


class Guess(NamedTuple):
    """A code for some axes, and `levels` that repeat with a period along each."""

    codes: tuple[Code, ...]
    periods: tuple[int, ...]
    levels: list[Level]


def discover(
    graph: SymbolicGraph, start: AnyCover | None, time_limit: float, progress: bool
) -> SymbolicCover:
    box = graph.node_set
    if not isinstance(box, Ranges) or not box.is_box or len(box.ranges) > 2:
        raise Undecided(
            "find_cover tried nothing: for every size, it needs nodes on a box of one "
            "or two axes. Cover each factor of a product by itself, or give the sizes"
        )
    if isinstance(start, SymbolicCover) and (strays := start.unknowns - graph.unknowns):
        raise InvalidInput(f"start has {min(strays).text}, which the constraint lacks")
    trial = Trial(None, graph, assumptions(None, graph, TRUE), data_in(None, graph))
    search = _Search(trial, box, start, Solver(time.monotonic() + time_limit), progress)
    try:
        with abandoned_at(search.solver.deadline):
            return search.proved()
    finally:
        if progress:
            print(file=sys.stderr)
    raise Undecided(
        f"find_cover found no cover within {time_limit:g} s; {search.account}"
    )


@define
class _Search:
    trial: Trial
    box: Ranges
    start: AnyCover | None
    solver: Solver
    progress: bool
    samples: list[Sample] = field(factory=list)
    # How far it got with each choice of codes, for the message if it fails.
    tried: dict[str, str] = field(factory=dict)
    takes_windows: bool = True  # until a guess with a code on windows is not proved

    @property
    def account(self) -> str:
        each = (f"{codes}, {rest}" for codes, rest in self.tried.items())
        return f"it tried {'; and '.join(each) or 'only small sizes'}"

    def _show(self, doing: str) -> None:
        if self.progress:
            print(f"\r{doing:<79.79}", end="", file=sys.stderr, flush=True)

    def proved(self) -> SymbolicCover:
        self._show("looking at some sizes")
        for case in islice(self.trial.small_cases(), _CHECKED):
            self._check(case)
        for case in cases_to_sample(self.trial, self.box):
            self._sample(case)
        for _ in range(_ROUNDS if self.samples else 0):
            cover = self._cover(guess := self._guess())
            self._show(f"proving a cover of depth {cover.depth}")
            seconds = max(0, self.solver.deadline - time.monotonic())
            # A code on windows can be hard to prove, and one on blocks is next best.
            tries = _FEW_TRIES if any(x.has_windows for x in guess.codes) else None
            try:
                proved = prove(cover.derivation, self.trial.graph, TRUE, seconds, tries)
                return SymbolicCover.implicit(proved)
            except Undecided as doubt:
                checkpoint()
                if tries is None:
                    message = f"find_cover could not prove its guess ({doubt})"
                    raise Undecided(f"{message}; {self.account}") from None
                self.takes_windows = False
            except InvalidCover as fault:
                case = self.trial.case_of(fault.sizes or {})
                if (node_count(self.box, self.trial.values(case)) or 0) > MOST_NODES:
                    raise Undecided(
                        f"find_cover's guess fails {fault}; {self.account}"
                    ) from None
                self._sample(case)
        raise Undecided(
            f"each of find_cover's guesses fails at some size; {self.account}"
        )

    def _check(self, case: Case) -> None:
        """Raise if the constraint itself is at fault there."""
        with suppress(TooLarge):
            if fault := self.trial.fault(case, MOST_NODES):
                raise fault

    def _sample(self, case: Case) -> None:
        self._check(case)
        start = None if self.start is None else as_step("start", self.start)
        try:
            self.samples.append(sample_at(self.trial, case, self.box, start))
        except InvalidCover as error:
            fault = InvalidCover(
                f"in start, {self.trial.place(case)}: {error}", error.pair
            )
            fault.sizes = self.trial.sizes(case, case.data)
            raise fault from None

    def _guess(self) -> Guess:
        """The first that is found, where those with the least depth come first."""
        axes = range(len(self.box.ranges))
        choices = list(
            product(*filter(None, (codes_along(axis, self.samples) for axis in axes)))
        )
        if not self.takes_windows:
            choices = [x for x in choices if not any(code.has_windows for code in x)]
        demands = cache(self._demands)
        tries = product(choices, range(_MOST_LEVELS + 1))
        for codes, depth in sorted(
            tries, key=lambda x: x[1] - sum(log2(c.size) for c in x[0])
        ):
            name = " and ".join(map(str, codes)) or "no code"
            self.tried[name] = "which leaves conflicts that have no short period"
            for periods, wanted in demands(codes):
                period = " x ".join(map(str, periods))
                self.tried[name] = (
                    f"with up to {depth} more levels of period up to {period}"
                )
                self._show(f"{name}; {depth} more levels of period {period}")
                if (levels := levels_for(wanted, depth, self.solver)) is not None:
                    return Guess(codes, periods, levels)
        raise Undecided(f"find_cover found no cover for every size; {self.account}")

    def _demands(self, codes: Sequence[Code]) -> list[tuple[tuple[int, ...], Demands]]:
        """What the codes leave to be done, under each period that allows it."""
        samples = []
        for sample in self.samples:
            left = sample.open
            for code in codes:
                left = left.where(~code.cuts(sample, left))
            samples.append(sample._replace(open=left))
        whole = joined(samples)
        each = ((x, Demands.of(whole, x)) for x in self._periods(codes))
        return [(periods, wanted) for periods, wanted in each if wanted.can_be_met]

    def _periods(self, codes: Sequence[Code]) -> list[tuple[int, ...]]:
        """Whole numbers of blocks, the shortest first."""
        steps = [
            next((x.size for x in codes if x.axis == axis), 1)
            for axis in range(len(self.box.ranges))
        ]
        most = _MOST_CLASSES_WITH_DATA if self.trial.data else _MOST_CLASSES
        most = max(most, prod(steps) * 2 ** len(steps))
        longest = most if len(steps) == 1 else _LONGEST_ON_A_GRID
        every = product(
            *(range(step, max(longest, 2 * step) + 1, step) for step in steps)
        )
        return sorted(
            (x for x in every if prod(x) <= most), key=lambda x: (prod(x), max(x), x)
        )

    def _cover(self, guess: Guess) -> SymbolicCover:
        ranges = lettered(self.box)
        bare = (Statement.without_levels((one,)) for one in ranges)
        axes = list(map(SymbolicCover.of_statement, bare))
        for code in guess.codes:
            axes[code.axis] = code.cover(ranges[code.axis])
        own = [symbol(x.index) for x in ranges]
        features = replaced(
            tuple(features_of(self.box, list(self.trial.data))),
            binding(self.box.own_node, tuple(own) if own[1:] else own[0]),
        )

        def has(atom: Atom) -> Expr:
            each = zip(own, guess.periods, atom.residues, strict=True)
            in_class = all_of(
                equal(v % period, r) for v, period, r in each if period > 1
            )
            return in_class & (features[atom.feature] if atom.feature >= 0 else TRUE)

        parts: list[AnyCover] = [] if self.start is None else [self.start]
        if guess.codes or not (parts or guess.levels) or isinstance(self.start, Cover):
            parts.append(reduce(mul, axes))
        parts += (
            _one_level(ranges, *(any_of(map(has, x)) for x in level))
            for level in guess.levels
        )
        return cast(SymbolicCover, union(*parts) if parts[1:] else parts[0])


def _one_level(nodes: tuple[Range, ...], a: Expr, b: Expr) -> SymbolicCover:
    return SymbolicCover.of_statement(Statement(nodes, (), a, b))
