"""Handing a linear system to HiGHS, the embedded solver."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from bicliques.core.errors import InvalidInput, SolverError
from bicliques.core.files import as_path, replacing
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE, LinearSystem

Names: TypeAlias = Iterable[tuple[int, str]]

DROPPED = 1e-9  # HiGHS keeps no coefficient of this size

# What a reader of .lp files takes for a number or a keyword.
_NUMERIC = re.compile(r"(?i)\d|e\d|inf|nan")
_KEYWORD = re.compile(
    r"(?i)inf(inity)?|(min|max)(imi[sz]e|imum)?|st|subject|such|bounds?|free"
    r"|bin(ary|aries)?|gen(erals?)?|integers?|semis?|sos|end"
)


class Status(Enum):
    """How a run ended. HiGHS has more reasons, which `reason` gives in its words."""

    OPTIMAL = "kOptimal"
    INFEASIBLE = "kInfeasible"
    UNBOUNDED = "kUnbounded"
    UNBOUNDED_OR_INFEASIBLE = "kUnboundedOrInfeasible"
    EMPTY = "kModelEmpty"
    TIME_LIMIT = "kTimeLimit"
    SOLUTION_LIMIT = "kSolutionLimit"  # of nodes, leaves or improving solutions
    ITERATION_LIMIT = "kIterationLimit"
    OBJECTIVE_BOUND = "kObjectiveBound"
    OBJECTIVE_TARGET = "kObjectiveTarget"
    INTERRUPTED = "kInterrupt"
    OTHER = "any other"


def status(model: Any) -> Status:
    given = model.getModelStatus().name
    if given == "kHighsInterrupt":
        return Status.INTERRUPTED
    return next((known for known in Status if known.value == given), Status.OTHER)


def reason(model: Any) -> str:
    return str(model.modelStatusToString(model.getModelStatus()))


def check(returned: Any, what: str) -> None:
    """Most calls to HiGHS raise nothing, and only return that they failed."""
    if int(returned) < 0:
        raise SolverError(f"HiGHS could not {what}")


def why_it_fails(model: Any) -> str:
    """HiGHS gives its reason only in its log, so a copy is run with one."""
    copy = with_options_of(model)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        to_file = {"log_to_console": False, "output_flag": True, "log_file": str(log)}
        with options(copy, to_file | {"time_limit": 5.0}):
            copy.passModel(model.getModel())
            copy.run()
        errors = re.findall("^ERROR: *(.*)", log.read_text("utf-8", "replace"), re.M)
    return "; ".join(errors) or f"it gives no reason but its status, {reason(model)!r}"


def has_option(model: Any, name: str) -> bool:
    return int(model.getOptionType(name)[0]) == 0


def option(model: Any, name: str) -> Any:
    done, value = model.getOptionValue(name)
    check(done, f"give its option {name}")
    return value


def set_option(model: Any, name: str, value: Any) -> None:
    check(model.setOptionValue(name, value), f"set {name} to {value!r}")


def set_bounds(model: Any, columns: Ints, lower: Floats, upper: Floats) -> None:
    done = model.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
    check(done, "change some bounds")


def set_costs(model: Any, costs: Floats) -> None:
    every = np.arange(len(costs), dtype=np.int32)
    check(model.changeColsCost(len(costs), every, costs), "take the costs")


def set_start(model: Any, values: Floats) -> None:
    import highspy

    start = highspy.HighsSolution()
    start.col_value = values.tolist()
    check(model.setSolution(start), "take a solution")


def quiet() -> Any:
    """An empty model that prints nothing."""
    import highspy

    model = highspy.Highs()
    model.silent()
    return model


def with_options_of(model: Any) -> Any:
    """An empty model with the options of this one, except that it keeps no log."""
    made, given = quiet(), model.getOptions()
    given.output_flag, given.log_file = False, ""
    check(made.passOptions(given), "copy the options")
    return made


def append(model: Any, system: LinearSystem, others: Sequence[int] = ()) -> None:
    """Add the columns and the rows. Past its width, the system's columns stand for
    the model's `others`. If HiGHS refuses any of it, the model is left as it was."""
    first, first_row, rows = model.getNumCol(), model.getNumRow(), system.rows
    width = system.width
    place = np.arange(first, first + width + len(others), dtype=np.int32)
    place[width:] = others
    integer = place[:width][system.integer]
    lower, upper = system.rhs.copy(), system.rhs.copy()
    lower[system.senses == LE], upper[system.senses == GE] = -np.inf, np.inf
    try:
        _check(model.addVars(width, system.lower, system.upper))
        if count := len(integer):
            _check(
                model.changeColsIntegrality(count, integer, np.ones(count, np.uint8))
            )
        add_rows(
            model, Sparse(rows.starts, place[rows.columns], rows.values), lower, upper
        )
    except BaseException:
        truncate(model, first, first_row)
        raise


def add_rows(model: Any, rows: Sparse, lower: Floats, upper: Floats) -> None:
    starts, columns = rows.starts[:-1].astype(np.int32), rows.columns.astype(np.int32)
    values = np.ascontiguousarray(rows.values)
    _check(
        model.addRows(len(lower), lower, upper, len(columns), starts, columns, values)
    )


def name(model: Any, columns: Names, rows: Names = ()) -> None:
    for j, text in columns:
        model.passColName(j, text)
    for i, text in rows:
        model.passRowName(i, text)


@contextmanager
def options(model: Any, values: Mapping[str, Any]) -> Iterator[None]:
    """Set these for a while."""
    before = {key: option(model, key) for key in reversed(list(values))}
    try:
        for key, value in values.items():
            set_option(model, key, value)
        yield
    finally:
        for key, value in before.items():
            set_option(model, key, value)


def truncate(model: Any, width: int, height: int) -> None:
    """Keep only the first `width` columns and the first `height` rows."""
    rows = np.arange(height, model.getNumRow(), dtype=np.int32)
    model.deleteRows(len(rows), rows)
    columns = np.arange(width, model.getNumCol(), dtype=np.int32)
    model.deleteCols(len(columns), columns)


def run(model: Any) -> Status:
    """Solve in a thread of its own.

    HiGHS keeps a pool of workers for each calling thread, and some releases refuse a
    later solve there that asks for another number of them.
    """
    with ThreadPoolExecutor(1) as thread:
        thread.submit(model.run).result()
    return status(model)


def own_names(given: Iterable[str]) -> list[str] | None:
    """These as a file can hold them, such as z_1 for z[1], if they stay distinct."""
    names = [re.sub("[^A-Za-z0-9]+", "_", x).strip("_") for x in given]
    plain = all(x and not (is_keyword(x) or _NUMERIC.match(x)) for x in names)
    return names if plain and len(set(names)) == len(names) else None


def is_keyword(text: str) -> bool:
    return bool(_KEYWORD.fullmatch(text))


def write(system: LinearSystem, names: list[str], path: str | os.PathLike[str]) -> None:
    """Write an .lp or .mps file."""
    suffix = as_path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InvalidInput(f"{os.fspath(path)} must end in .lp or .mps")
    append(model := quiet(), system)
    name(model, enumerate(names))
    with replacing(path, suffix) as draft:
        write_model(model, draft)


def write_model(model: Any, draft: Path) -> None:
    """HiGHS reports no error when the disk fills, so look for the file's last line."""
    is_refused = int(model.writeModel(str(draft))) < 0
    with draft.open("rb") as written:
        written.seek(max(0, draft.stat().st_size - 16))
        last_lines = written.read().splitlines()[-1:]
    if is_refused or last_lines not in ([b"end"], [b"ENDATA"]):
        raise OSError("HiGHS could not write all of it; is the disk full?")


def _check(returned: Any) -> None:
    check(returned, "take the model; it takes no coefficient of 1e15 or more")
