"""The grammar of an .lp file, in CPLEX's format and the dialects that descend from it.

file       = objective section* End
objective  = (Minimize | Maximize) label? sum
row        = label? (variable = 0|1 arrow)? comparison  |  label? sum = S1|S2
comparison = sum sense number  |  number sense sum (sense number)?
bound      = variable free  |  (number sense)? variable (sense number)?
set        = label? S1|S2 :: (variable : number)*
"""

import re
from collections.abc import Callable
from functools import cached_property
from math import inf

from bicliques.linear.sparse import Sparse
from bicliques.models.files import lp_curves
from bicliques.models.files.lp_terms import Cursor, Sum, indent
from bicliques.models.files.lp_tokens import NUMBER, SENSES
from bicliques.models.files.record import SET_KIND, FileDraft
from bicliques.models.files.writers import Writer

_TURNED = {"<=": ">=", ">=": "<=", "=": "="}
_GOES_ON = re.compile(rf"[<>=][ \t+-]*+{NUMBER}[ \t]*+[^\s<>=:][^<>=:\n]*+\n")
_LP_SOLVE = re.compile(r"^\s*+(?:min|max)\w*:[^;]*+;[ \t]*$", re.I | re.M)


def parse(text: str) -> FileDraft:
    return _Parser(text).file()


class _Parser(Cursor):
    def __init__(self, text: str):
        super().__init__(text)
        self.lengths: list[int] = []  # of the rows, whose entries are end to end
        self.columns: list[int] = []
        self.values: list[float] = []
        self.title = ""  # the section's heading, in lower case
        # The columns under Ints or Integers, each with that title and its place.
        self.maybe_binary: dict[int, tuple[str, int]] = {}
        self.semi_places: dict[int, int] = {}  # that of each semi-continuous column
        self.new_members: dict[int, int] = {}  # that of each column first met in a set

    def file(self) -> FileDraft:
        draft = self.draft
        self.check_format()
        statements: dict[str, Callable[[], None]] = {
            "rows": self.row,
            "bounds": self.bound,
            "binaries": lambda: draft.binary.add(self.variable()),
            "integers": self.integer,
            "semi-continuous": self.semi,
            "semi-integers": self.semi,
            "sets": self.ordered_set,
            "curves": lambda: lp_curves.constraint(self),
            "objective curves": lambda: lp_curves.cost(self),
        }
        while (kind := self.heading()) != "end":
            if kind is not None:
                self.enter(kind)
            elif self.section in statements:
                statements[self.section]()
            else:
                raise self.expected(
                    "Subject To" if self.section else "Minimize or Maximize"
                )
        if not self.peek():
            raise self.expected("End")
        if self.peek(1):
            raise draft.error("it goes on after End", self.at + 1)
        draft.rows = Sparse.of(self.lengths, self.columns, self.values)
        self.fill_in_bounds()
        self.check_members()
        return draft

    def check_format(self) -> None:
        start = self.tokens.text[:10_000]
        if self.words[-2:][0].endswith(";") and (
            _LP_SOLVE.search(start) or "/*" in start
        ):
            raise self.draft.error("this is lp_solve's own LP format; write it as MPS")

    def fill_in_bounds(self) -> None:
        """Those that the file leaves out, and its writer may have meant."""
        draft = self.draft
        if draft.writer is not Writer.CPLEX:  # which leaves out only a bound of 0
            for j, place in self.semi_places.items():
                draft.default_threshold(j, place)
        for j, (title, place) in self.maybe_binary.items():
            if j in draft.lower or j in draft.upper or j in draft.binary:
                continue
            # Only CPLEX and Xpress read Ints, and to both such a column is binary.
            if draft.writer is Writer.XPRESS or title == "ints":
                draft.binary.add(j)
            elif draft.writer is not Writer.CBC:
                raise draft.unclear(
                    f"the integer {draft.name(j)}, which has no bound,",
                    "list it under Generals or under Binaries",
                    place,
                )

    def check_members(self) -> None:
        """One that is only in sets may be misspelt, though three programs write such
        members."""
        draft = self.draft
        if draft.writer in (Writer.PULP, Writer.PYOMO, Writer.SCIP):
            return
        in_curves = [j for curve in draft.curves for j in (curve.x, curve.y)]
        declared = draft.lower, draft.upper, draft.integer, draft.binary, draft.semi
        if self.new_members and (
            stray := set(self.new_members).difference(
                self.columns, in_curves, *declared
            )
        ):
            name = draft.name(first := min(stray))
            raise draft.unclear(
                f"the member {name}, which is in a set and nowhere else,",
                f"correct its name, or put {name} >= 0 under Bounds",
                self.new_members[first],
            )

    def enter(self, kind: str) -> None:
        word = self.peek()
        if kind == "unknown" or (kind == "objective" and self.section):
            raise self.draft.error(f"the section {word.strip()!r} cannot be kept")
        self.section, self.margin = kind, indent(word)
        self.title = word.strip().removesuffix(":").lower()
        self.at += 1
        self.take(":")
        if kind == "objective":
            self.draft.maximise = word.strip().lower().startswith("max")
            self.objective()

    def objective(self) -> None:
        draft = self.draft
        if self.heading() is None or (
            self.peek(1) == ":" and indent(self.peek()) > self.margin
        ):
            self.label()
        elif self.peek().endswith(":") and indent(self.peek()) > self.margin:
            self.at += 1  # a label such as "max:", alone on its line
        curved = lp_curves.drop_placeholders(self)
        columns, values, draft.constant = self.sum()
        for j, value in zip(columns, values, strict=True):
            draft.costs[j] = draft.coefficient(draft.costs.get(j, 0) + value)
        for name in curved:
            draft.costs.pop(draft.column(name), None)

    def row(self) -> None:
        draft, start = self.draft, self.at
        name, switch = self.label(), None
        terms, least, most = self.comparison(name)
        if terms is None:
            return
        if arrow := self.arrow():
            if terms.values != [1] or least != most:
                raise draft.error(
                    f"what comes before {arrow} must be a binary = 0 or 1"
                )
            switch = terms.columns[0], least, arrow
            terms, least, most = self.comparison(None)
            assert terms is not None
        if not name and self.is_split(start):
            raise draft.error("only a number may follow the sense of a row", start)
        self.at -= 1  # so that what follows is about this row's line
        i = draft.add_row(name, least, most)
        if switch:
            draft.add_switch(i, *switch)
        self.at += 1
        self.lengths.append(len(terms.columns))
        self.columns += terms.columns
        self.values += terms.values

    @cached_property
    def has_crowded_line(self) -> bool:
        return bool(_GOES_ON.search(self.tokens.text))

    def is_split(self, start: int) -> bool:
        """Did this row begin on the line of the last, and end on another? Then that
        one was like x <= 3 y, and its y has joined the next line."""
        if (
            not (self.lengths and self.has_crowded_line)
            or self.words[start - 1][0] == "\n"
        ):
            return False
        between = self.tokens.between
        return "\n" not in between(start - 1, start) and "\n" in between(
            start, self.at - 1
        )

    def arrow(self) -> str | None:
        if self.take("->", "<->"):
            return self.words[self.at - 1]
        if self.peek() == "<" and self.peek(1) == "-":
            self.at += 2
            return "<-"
        return None

    def comparison(self, set_name: str | None) -> tuple[Sum | None, float, float]:
        """The terms and their two ends; or None for a set, as Xpress writes one."""
        limits, start = [], self.at
        if (number := self.leading_number()) is not None:
            limits.append((_TURNED[self.sense()], number))
        terms = self.sum()
        if not limits or self.peek() in SENSES:
            sense = self.sense()
            is_plain = sense == "=" and not limits and not terms.constant
            if is_plain and set_name is not None and SET_KIND.fullmatch(self.peek()):
                self.draft.add_set(
                    set_name, self.peek(), terms.columns, terms.values, start
                )
                self.at += 1
                return None, 0, 0
            if limits and {limits[0][0], sense} != {"<=", ">="}:
                raise self.draft.error("the two senses of a range must point one way")
            limits.append((sense, self.number()))
        least, most = -inf, inf
        for sense, number in limits:
            least = least if sense == "<=" else number
            most = most if sense == ">=" else number
        return terms, least - terms.constant, most - terms.constant

    def bound(self) -> None:
        draft, limits, start = self.draft, [], self.at
        if (number := self.leading_number()) is not None:
            limits.append((_TURNED[self.sense()], number))
        j = self.variable()
        if not limits and self.peek().lower() == "free":
            self.at += 1
            limits = [(">=", -inf), ("<=", inf)]
        elif not limits or self.peek() in SENSES:
            limits.append((self.sense(), self.number()))
        if len(limits) == 2 and {sense for sense, _ in limits} != {"<=", ">="}:
            raise draft.error("the two senses of a bound must point one way", start)
        for sense, number in limits:
            if sense != "<=":
                draft.check_ends(least=number)
                draft.lower[j] = number
            if sense != ">=":
                draft.check_ends(most=number)
                draft.upper[j] = number

    def integer(self) -> None:
        self.draft.integer.add(j := self.variable())
        if self.title.startswith("int"):
            self.maybe_binary[j] = self.title, self.at - 1

    def semi(self) -> None:
        """Xpress gives the least value other than 0 here, and not as a bound."""
        draft = self.draft
        draft.semi.add(j := self.variable())
        self.semi_places[j] = self.at - 1
        if self.section == "semi-integers":
            draft.integer.add(j)
        if self.take(">", ">="):
            if draft.lower.get(j):
                raise draft.error("a threshold beside a lower bound cannot be kept")
            draft.lower[j] = draft.coefficient(self.number())

    def ordered_set(self) -> None:
        draft, start = self.draft, self.at
        name, kind = self.label(), self.peek().strip()
        if self.peek(1) != "::":
            raise self.expected("S1:: or S2::")
        self.at += 2
        members, weights = [], []
        while self.peek(1) == ":" and self.peek(3) != "::":
            if (member := self.peek().strip()) not in draft.columns:
                self.new_members[draft.column(member)] = self.at
            members.append(self.variable())
            self.at += 1
            weights.append(self.number())
        draft.add_set(name, kind, members, weights, start)
