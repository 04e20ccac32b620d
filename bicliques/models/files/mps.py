"""The grammar of an .mps file, fixed or free, whose names have no blanks.

ROWS        N|L|G|E row
COLUMNS     column (row value){1,2}  |  name 'MARKER' kind
RHS         vector? (row value){1,2}          and RANGES likewise
BOUNDS      kind vector? column value?
INDICATORS  IF|OI|FF row column 0|1
"""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import repeat
from math import inf

import numpy as np

from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.model import INFINITE
from bicliques.linear.sparse import Sparse, spans
from bicliques.models.files import mps_extras
from bicliques.models.files.mps_lines import Section, WordTable, number, sections
from bicliques.models.files.mps_names import OBJECTIVE, Reader
from bicliques.models.files.record import LARGEST, FileDraft
from bicliques.models.files.writers import Writer, writer_of

_FREE, _UNKNOWN = -2, -3  # in place of a row's number
_PULP_MAXIMISES = re.compile(r"\*SENSE:Maximi[sz]e", re.I)
_PULP_4_NUMERAL = re.compile(r"\.\d{12}e-?\d\s")  # PuLP 3 has e+00 where it has e0
_WITH_VALUE = ("UP", "LO", "FX", "LI", "UI")
_BOUNDS = (*_WITH_VALUE, "FR", "MI", "PL", "BV", "SC", "SI")
_GIVE_THE_UPPER_BOUND = "write the upper bound there, or 1e30 for none"


def parse(text: str) -> FileDraft:
    reader = _Parser(writer_of(text))
    draft = reader.draft
    handlers: dict[str, Callable[[Section], None]] = {
        "NAME": reader.nothing,
        "OBJSENSE": reader.sense,
        "OBJNAME": reader.objective_name,
        **dict.fromkeys(
            ("ROWS", "LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"),
            reader.row_kinds,
        ),
        "COLUMNS": reader.entries,
        "RHS": reader.limits,
        "RANGES": reader.limits,
        "BOUNDS": reader.bounds,
    }
    for section in sections(text):
        reader.at = section.line
        if section.keyword in handlers:
            handlers[section.keyword](section)
        elif section.keyword in mps_extras.SECTIONS:
            mps_extras.SECTIONS[section.keyword](reader, section)
        else:
            raise draft.error(f"the section {section.keyword!r} cannot be kept")
    if _PULP_MAXIMISES.match(text) and not reader.has_sense:
        draft.maximise = True
        if _PULP_4_NUMERAL.search(text):  # that release also negates the costs
            draft.costs = {j: -c for j, c in draft.costs.items()}
    reader.finish_semis()
    reader.finish()
    return draft


class _Parser(Reader):
    def __init__(self, writer: Writer):
        super().__init__(writer)
        self.has_sense = False
        self.goal: str | None = None  # the objective's row
        self.kinds: list[str] = []  # of the rows
        self.given: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.vectors: dict[str, str] = {}  # the first that each section names
        self.found: list[tuple[Ints, Ints, Floats]] = []  # rows, columns and values
        self.marked: set[int] = set()  # as integers, and given no bound
        self.stated: dict[tuple[str, int], float] = {}  # bounds, by kind and column
        self.negative: dict[int, int] = {}  # the line of each upper bound below 0
        self.semi_lines: dict[int, int] = {}  # that of each bound SC or SI

    def nothing(self, section: Section) -> None:
        for words in self.each(section):
            raise self.draft.error(f"a section was expected, and not {words[0][:40]!r}")

    def sense(self, section: Section) -> None:
        word = " ".join(section.body.split())
        if not re.fullmatch("(min|max)(imi[sz]e)?", word, re.I):
            raise self.draft.error(f"OBJSENSE is {word[:40]!r}, and not MIN or MAX")
        self.has_sense, self.draft.maximise = True, word.lower().startswith("max")

    def objective_name(self, section: Section) -> None:
        if len(words := section.body.split()) != 1 or self.rows:
            raise self.draft.error("OBJNAME must give one row, and come before ROWS")
        self.goal = words[0]

    def row_kinds(self, section: Section) -> None:
        draft = self.draft
        for words in self.each(section):
            if self.at == section.line:  # Gurobi's degree of laziness
                continue
            if len(words) != 2 or (kind := words[0].upper()) not in (
                "N",
                "L",
                "G",
                "E",
            ):
                raise self.malformed(words, "N, L, G or E, and a name with no blank")
            if (name := words[1]) in self.rows:
                raise draft.error(f"there are two rows called {name}")
            if kind != "N":
                self.rows[name] = draft.add_row(name, -inf, inf)
                self.kinds.append(kind)
            else:
                self.goal = self.goal or name
                self.rows[name] = OBJECTIVE if name == self.goal else _FREE

    def entries(self, section: Section) -> None:
        """Nearly all of a file is here, so it is read as arrays."""
        draft, table = self.draft, WordTable.of(section)
        if section.may_have_comments():
            for i in range(len(table.starts)):
                table.counts[i] = len(self.uncommented(table.line(i)))
        is_marker = np.zeros(len(table.starts), bool)
        for quoted in "'MARKER'", "'marker'":
            for place in (0, 1, 2) if quoted in section.body else ():
                at = np.minimum(table.starts + place, table.starts + table.counts - 1)
                is_marker |= table.words[at] == quoted
        data = table.keeping(np.flatnonzero(~is_marker))
        for i in np.flatnonzero((data.counts % 2 == 0) | (data.counts < 3))[
            :1
        ].tolist():
            self.at = int(data.numbers[i])
            raise self.malformed(
                data.line(i), "a column, and pairs of a row and a value"
            )
        names = data.words[data.starts]
        firsts = np.flatnonzero(np.append(True, names[1:] != names[:-1])[: len(names)])
        own = np.array(list(map(draft.column, names[firsts])), int)
        columns = own.repeat(np.diff(firsts, append=len(names)))
        markers = table.keeping(np.flatnonzero(is_marker))
        self.marked |= mps_extras.markers(self, markers, data.numbers, columns)
        pairs = data.counts // 2
        at = data.starts.repeat(pairs) + 1 + 2 * spans(np.zeros_like(pairs), pairs)
        lines = data.numbers.repeat(pairs)
        rows = np.fromiter(
            map(self.rows.get, data.words[at], repeat(_UNKNOWN)), int, len(at)
        )
        values = _numbers(data.words[at + 1].tolist())
        is_wrong = ~(abs(values) < np.where(rows < 0, INFINITE, LARGEST))
        for i in np.flatnonzero((rows == _UNKNOWN) | is_wrong)[:1].tolist():
            self.at = int(lines[i])
            self.row(data.words[at[i]])  # each of these two raises if it is the cause
            value = self.number(data.words[at[i] + 1])
            raise draft.error(f"the coefficient {value:g} is too large for HiGHS")
        columns = columns.repeat(pairs)
        is_cost = rows == OBJECTIVE
        for j, cost in zip(
            columns[is_cost].tolist(), values[is_cost].tolist(), strict=True
        ):
            draft.costs[j] = draft.costs.get(j, 0) + cost
        if draft.writer is not Writer.SCIP:  # which writes x + x so, and means the sum
            self.check_once(rows, columns, lines)
        self.found.append((rows[rows >= 0], columns[rows >= 0], values[rows >= 0]))

    def check_once(self, rows: Ints, columns: Ints, lines: Ints) -> None:
        keys = columns * (len(self.rows) + 2) + rows
        ordered = np.sort(keys[rows != _FREE])
        for key in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
            first, second = lines[keys == key][:2].tolist()
            raise self.draft.unclear(
                f"an entry that is given here and on line {first}",
                "give it once, with the value that is meant",
                second,
            )

    def check_vector(self, section: Section, vector: str) -> None:
        """Of several right sides, or sets of bounds, some solvers take the first and
        others take all."""
        if vector != (first := self.vectors.setdefault(section.keyword, vector)):
            raise self.draft.unclear(
                f"a second vector in {section.keyword}",
                f"delete the lines of {vector}, or call it {first} too",
            )

    def limits(self, section: Section) -> None:
        given = self.given[section.keyword]
        for words in self.each(section):
            if len(words) < 2:
                raise self.malformed(words, "pairs of a row and a value")
            if len(words) % 2:
                self.check_vector(section, words.pop(0))
            for name, word in zip(words[::2], words[1::2], strict=True):
                i, value = self.row(name), self.number(word)
                if i != _FREE and given.setdefault(i, value) != value:
                    raise self.draft.error(
                        f"{name} has two values in {section.keyword}"
                    )
                if i == OBJECTIVE:
                    self.draft.coefficient(value)
                elif abs(value) >= INFINITE and i >= 0 and section.keyword == "RHS":
                    self.draft.check_ends(*_ends(self.kinds[i], value, None))

    def bounds(self, section: Section) -> None:
        draft = self.draft
        for words in self.each(section):
            kind, rest = words[0].upper(), words[1:]
            # The vector's name and, for some kinds, the value may each be left out.
            has_vector = len(rest) == 3 or (
                len(rest) == 2
                and kind not in _WITH_VALUE
                and (rest[1] in draft.columns or number(rest[1]) is None)
            )
            vector = rest.pop(0) if has_vector else None
            if (
                kind not in _BOUNDS
                or not (2 if kind in _WITH_VALUE else 1) <= len(rest) <= 2
            ):
                raise self.malformed(words, "a kind of bound, a column and a value")
            if vector is not None:
                self.check_vector(section, vector)
            # Pyomo leaves out of COLUMNS a variable with no cost and no row.
            if rest[0] not in draft.columns and draft.writer is not Writer.PYOMO:
                raise draft.unclear(
                    f"a bound on {rest[0]}, which is not in COLUMNS,",
                    "correct its name, or list it there with a cost of 0",
                )
            if kind in ("SC", "SI") and not rest[1:]:
                raise draft.unclear(f"{kind} with no value", _GIVE_THE_UPPER_BOUND)
            value = self.number(rest[1]) if rest[1:] else inf
            self.bound(kind, draft.column(rest[0]), value)

    def bound(self, kind: str, j: int, value: float) -> None:
        draft = self.draft
        if self.stated.setdefault((kind, j), value) != value:
            raise draft.error(f"this column has two bounds of the kind {kind}")
        self.marked.discard(j)
        if kind in ("LO", "LI", "FX"):
            draft.check_ends(least=value)
            draft.lower[j] = value
        if kind in ("UP", "UI", "FX", "SC", "SI"):
            draft.check_ends(most=value)
        if kind in ("UP", "UI", "FX"):
            draft.upper[j] = value
            if value < 0:
                self.negative[j] = self.at
        if kind in ("FR", "MI"):
            draft.lower[j] = -inf
        if kind in ("FR", "PL"):
            draft.upper[j] = inf
        if kind in ("LI", "UI", "SI"):
            draft.integer.add(j)
        if kind in ("SC", "SI"):
            draft.semi.add(j)
            self.semi_lines[j] = self.at
        if kind == "BV":
            draft.binary.add(j)

    def finish_semis(self) -> None:
        """The value of SC or SI is the upper bound."""
        draft = self.draft
        for j, line in self.semi_lines.items():
            value = min(self.stated.get((kind, j), inf) for kind in ("SC", "SI"))
            draft.upper[j] = min(value, draft.upper.get(j, inf))
            may_mean_none = value == 0 and draft.lower.get(j, 0) >= 0  # as in CBC
            if may_mean_none and draft.writer is Writer.UNKNOWN:
                edit = f"{_GIVE_THE_UPPER_BOUND}, or use FX to fix it at 0"
                raise draft.unclear("a semi-continuous bound of 0", edit, line)
            draft.default_threshold(j, line)

    def finish(self) -> None:
        draft = self.draft
        if self.goal is not None and self.rows.get(self.goal) != OBJECTIVE:
            raise draft.error(f"OBJNAME gives {self.goal}, which is no row of type N")
        mps_extras.finish_curves(self)
        draft.binary |= self.marked  # as in CPLEX, Gurobi, SCIP and HiGHS
        for j, line in self.negative.items():
            # Each writer that we know leaves out a lower bound only if it is 0.
            if j not in draft.lower and draft.writer is Writer.UNKNOWN:
                raise draft.unclear(
                    "an upper bound below 0 with no lower bound",
                    f"give {draft.name(j)} a bound LO, or MI for none",
                    line,
                )
        sides, ranges = self.given["RHS"], self.given["RANGES"]
        draft.constant = 0.0 - sides.get(OBJECTIVE, 0)
        for i, kind in enumerate(self.kinds):
            draft.least[i], draft.most[i] = _ends(kind, sides.get(i, 0), ranges.get(i))
        none = np.zeros(0, int)
        parts = zip((none, none, np.zeros(0)), *self.found, strict=True)
        draft.rows = Sparse.of_entries(len(self.kinds), *map(np.concatenate, parts))


def _ends(kind: str, side: float, spread: float | None) -> tuple[float, float]:
    """Those of a row with this right side, and this value in RANGES."""
    if kind == "E":
        return side + min(0, spread or 0), side + max(0, spread or 0)
    if spread is None or abs(side) >= INFINITE:
        return (-inf, side) if kind == "L" else (side, inf)
    return (side - abs(spread), side) if kind == "L" else (side, side + abs(spread))


def _numbers(words: list[str]) -> Floats:
    """With NaN for a word that is none."""
    with suppress(ValueError):
        if "_" not in "".join(words):
            return np.fromiter(map(float, words), float, len(words))
    return np.array(list(map(number, words)), float)
