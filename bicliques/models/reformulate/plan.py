"""From a matrix, its sets and its indicators, to a program for an adapter to write."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bicliques.constraints.lines import sosk
from bicliques.core.arguments import one_of, positive
from bicliques.core.errors import InvalidInput
from bicliques.formulations.choose import CHOICES, Formulator, formulate
from bicliques.linear.arrays import Floats, Ints, Signs
from bicliques.linear.guards import LARGEST, SAFE
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import distinct
from bicliques.linear.system import GE, LE
from bicliques.models.program.network import (
    find_network,
    step_rows,
    wants_a_binary_a_piece,
)
from bicliques.models.program.program import Live, Program
from bicliques.models.program.sets import Indicator, ModelPart, OrderedSet
from bicliques.models.program.totals import Total, clusters, membership, totals
from bicliques.models.program.variable_bounds import (
    Side,
    VariableBounds,
    too_wide,
    variable_bound_batches,
)
from bicliques.models.reformulate import indicators, overlap, switching
from bicliques.models.reformulate.implied_bounds import ImpliedBounds
from bicliques.models.reformulate.layout import Layout
from bicliques.models.reformulate.report import Reformulated, Treated
from bicliques.models.reformulate.switching import MemberRanges
from bicliques.models.reformulate.wide_curves import wide_curves
from bicliques.search.find import find_cover


class Options(NamedTuple):
    method: str = "auto"
    bound: float | None = None

    @staticmethod
    def of(method: str, bound: float | None) -> "Options":
        size = None if bound is None else positive("bound", bound)
        return Options(one_of("method", method, CHOICES), size)


class Plan(NamedTuple):
    """`program` is None if there is nothing to add. `last_rows` has the last of each
    indicator, and `bounds` all that was found out."""

    program: Program | None
    report: Reformulated
    last_rows: list[int | None]
    bounds: ImpliedBounds


def plan(part: ModelPart, options: Options) -> Plan:
    planner = _Planner(part.matrix, part.sets, options)
    planner.add_sets()
    entries = list(map(planner.add_indicator, part.indicators))
    planner.enforce()
    program, bounds = planner.layout.program(planner.live), planner.bounds
    kinds = {x.name: len(x.columns) for x in program.kinds()} if program else {}
    report = Reformulated(
        None,
        tuple(Treated(tuple(names), *how) for how, names in planner.treated.items()),
        sum(not one.owner for one in part.indicators),
        kinds.get("binary", 0),
        kinds.get("integer", 0),
        kinds.get("continuous", 0),
        bounds.derived,
        len(bounds.by_assumption),
        tuple(one.name for one in part.sets if one.has_ties),
    )
    rows = [
        max(program.places[e].rows, default=None) if program and e is not None else None
        for e in entries
    ]
    return Plan(program, report, rows, bounds)


class _Planner:
    def __init__(self, matrix: Matrix, sets: Sequence[OrderedSet], options: Options):
        self.matrix, self.method = matrix, options.method
        self.treated: defaultdict[tuple[str, bool], list[str]] = defaultdict(list)
        self.sets = [one for one in sets if len(one.members) > one.k]
        for one in sets:
            if len(one.members) <= one.k:
                self.treated["too short to restrict anything", True].append(one.name)
        self.members, self.binary = membership(self.sets), matrix.binary
        self.bounds, self.layout = ImpliedBounds(matrix, options.bound), Layout()
        self.formulator = Formulator(options.method, None, None, "==")
        self.live: set[Live] = set()

    def add_sets(self) -> None:
        self.bounds.tighten(self.members.columns, 0, ways=[-1])
        self.totals = {
            s: total
            for s, total in totals(self.matrix, self.members).items()
            if self._can_use(total, self.sets[s])
        }
        self.wide = wide_curves(self.matrix, self.sets, self.totals)
        self.network = find_network(self.matrix, self.members)
        for cluster in clusters(self.members):
            some = [self.sets[s] for s in cluster]
            if (
                len(some) > 1
                and self.wide.keys().isdisjoint(cluster)
                and self._may_merge(some)
                and (found := overlap.merged(some))
            ):
                self._add_merged(some, *found)
            else:
                for s in cluster:
                    add = self._add_wide if s in self.wide else self._add_lone
                    self.treated[add(s)].append(self.sets[s].name)

    def _can_use(self, total: Total, one: OrderedSet) -> bool:
        """It is no help if the members' own bounds are far tighter."""
        upper = self.matrix.upper[one.members].max()
        signed = self.bounds.lower[one.members].min() < 0
        return (
            not signed
            and total.size <= min(one.k * upper, LARGEST)
            and not self._is_live(one.members)
        )

    def _is_live(self, columns: Ints) -> bool:
        reaches = self.matrix.reaches
        return bool(reaches) and any(j in reaches for j in columns.tolist())

    def _may_merge(self, some: list[OrderedSet]) -> bool:
        columns = np.concatenate([one.members for one in some])
        by_cover = self.method in ("auto", "biclique") and not self._is_live(columns)
        plain = self.binary[columns].all() and all(one.k == 1 for one in some)
        return by_cover and not (plain and self.method == "auto")

    def _ranges(
        self, columns: Ints, sides: Signs, some: list[OrderedSet]
    ) -> tuple[Floats, Floats]:
        """Only a member that conflicts with another needs bounds."""
        cut = sides.any(axis=0)
        needed = columns[cut]
        if self._is_live(needed):
            needed = np.setdiff1d(needed, list(self.matrix.reaches))

        def owner(j: int) -> str:
            return next(f"the set {one.name}" for one in some if j in one.members)

        def rivals(j: int) -> Ints:
            word = sides[:, columns == j]
            return np.sort(columns[(sides * word < 0).any(axis=0)])

        self.bounds.tighten(needed, SAFE)
        self.bounds.require(needed, owner, rivals)
        lower, upper = self.bounds.tidied(columns)
        for v, j in enumerate(columns.tolist() if self._is_live(columns) else ()):
            if j in self.matrix.reaches:
                lower[v], upper[v] = -self.matrix.reaches[j], self.matrix.reaches[j]
                self.live |= {Live(j, LE), Live(j, GE)}
        lower, upper = np.where(cut, lower, 0), np.where(cut, upper, 0)
        sizes = np.maximum(upper, -lower)
        if sizes[v := int(sizes.argmax())] > LARGEST:
            name = f"{self.matrix.name(columns[v])}, in {owner(columns[v])},"
            raise too_wide(name, sizes[v])
        return lower, upper

    def _add_merged(self, some: list[OrderedSet], columns: Ints, sides: Signs) -> None:
        lower, upper = self._ranges(columns, sides, some)
        cliques = overlap.cliques(some, columns)
        groups = [-1 - v if lower[v] < 0 else group for v, group in enumerate(cliques)]
        entry, members = self.layout.entry(columns), MemberRanges(lower, upper, groups)
        self.layout.add(
            entry, ("merged", entry), lambda: switching.of_levels(sides, members)
        )
        how = "one cover for the sets that overlap", False
        self.treated[how] += (one.name for one in some)

    def _add_lone(self, s: int) -> tuple[str, bool]:
        """The words for how it is formulated, and whether that is ideal."""
        one, total, add = self.sets[s], self.totals.get(s), self.layout.add
        n, k, columns = len(one.members), one.k, one.members
        method = self.method
        if method == "auto" and k == 1 and self.binary[columns].all():
            add(self.layout.entry(columns), n, lambda: switching.at_most_one(n))
            return "one row, since the members are binaries", True
        if method == "auto":
            is_curve = k == 2 and total and total.is_met and total.size <= SAFE
            if total and is_curve and wants_a_binary_a_piece(self.network, n - 1):
                return self._add_by_pieces(s, total)
            method = "biclique"
        if total and method == "biclique":
            entry = self.layout.entry(columns, total.switch)
            add(
                entry,
                (n, k, total.size),
                lambda: switching.within_total(n, k, total.size),
            )
            if total.is_alone:
                return (
                    "the members are the weights of a cover",
                    total.size <= SAFE,
                )
            return "a cover, on a bound for the members' sum", False
        if total and total.is_met and total.size <= SAFE:
            template = formulate(sosk(n, k), method).template
            entry = self.layout.entry(columns, total.switch)
            add(
                entry,
                (template, total.size),
                lambda: switching.as_weights(template, total.size),
            )
            return f"the members are the weights of {method!r}", bool(template.ideal)
        return self._add_bounded(one, method)

    def _add_wide(self, s: int) -> tuple[str, bool]:
        """A method that the user chose is added as well, beside the guarded cover."""
        one, total, factors = self.sets[s], self.totals[s], self.wide[s]
        self.layout.add(
            self.layout.entry(one.members, total.switch),
            (one.k, total.size, factors.tobytes()),
            lambda: switching.of_wide_weights(one.k, total.size, factors),
        )
        how = "a cover with guards for a wide piece"
        if self.method not in ("auto", "biclique"):
            how = f"{self._add_lone(s)[0]}; and {how}"
        return how, False

    def _add_by_pieces(self, s: int, total: Total) -> tuple[str, bool]:
        columns = self.sets[s].members
        d = sosk(len(columns), 2)
        rows = self.network.inputs[s] if self.network else []
        steps = [step_rows(self.matrix, i, d.family.listed(), columns) for i in rows]
        flows = [int(one.rest.columns[0]) for one in steps]
        entry = self.layout.entry([*columns.tolist(), *flows], total.switch)
        template = formulate(d, "multiple_choice").template
        self.layout.add(
            entry, ("set", s), lambda: switching.by_pieces(template, total.size, steps)
        )
        return "a binary for each segment, which suits a network", True

    def _add_bounded(self, one: OrderedSet, method: str) -> tuple[str, bool]:
        n, k, columns = len(one.members), one.k, one.members
        sides = find_cover(sosk(n, k)).sides
        lower, upper = self._ranges(columns, sides, [one])
        entry, cut = self.layout.entry(columns), sides.any(axis=0)
        if (
            method == "biclique"
            and not self._is_live(columns)
            and (lower.min() >= 0 or n <= 4 or not cut.all())
        ):
            groups = np.where(lower < 0, -1 - np.arange(n), np.arange(n) % k).tolist()
            key = n, k, lower.tobytes(), upper.tobytes()
            members = MemberRanges(lower, upper, groups)
            self.layout.add(entry, key, lambda: switching.of_levels(sides, members))
            ideal = (
                k == 1
                and not lower.any()
                and upper.max() <= min(SAFE, 1e3 * upper.min())
            )
            return "a cover, on the members' bounds", bool(ideal)
        if not cut.all():  # `variable_bound_batches` takes a bound for every member
            lower, upper = self._ranges(columns, np.ones((1, n), np.int8), [one])
        made, never = self.formulator.on_variables(sosk(n, k)), np.zeros((1, n), bool)
        ends = Side(LE, upper[None], never), Side(GE, lower[None], never)
        live = frozenset(self.live if self._is_live(columns) else ())
        bounded = VariableBounds(*ends, live)
        self.layout.add(
            entry,
            (n, k, lower.tobytes(), upper.tobytes(), method, bool(live)),
            lambda: next(variable_bound_batches(bounded, [made])),
        )
        return f"{made.method!r} on new weights, and the members' bounds", False

    def add_indicator(self, one: Indicator) -> int | None:
        """Its entry, or None if it asks nothing."""
        if not self.binary[one.switch]:
            name = self.matrix.name(one.switch)
            raise InvalidInput(
                f"the indicator {one.name} is on {name}, which is not binary"
            )
        one, big_m = indicators.with_big_m(one, self.bounds)
        if not big_m:
            return None
        entry = self.layout.entry([*(j for j, _ in one.terms), one.switch])
        self.layout.add(entry, ("row", entry), lambda: indicators.rows(one, big_m))
        return entry

    def enforce(self) -> None:
        """An assumed bound gets a row, and so does a sign that only the rows imply."""
        bounds, columns = self.bounds, distinct(self.members.columns)
        signs = columns[(self.matrix.lower[columns] < 0) & (bounds.lower[columns] >= 0)]
        for j in sorted({*signs.tolist(), *bounds.by_assumption}):
            ends = (
                (bounds.lower[j], bounds.upper[j])
                if j in bounds.by_assumption
                else (0, np.inf)
            )
            self.layout.add(
                self.layout.entry([j]),
                ("ends", ends),
                partial(switching.between, *ends),
            )
