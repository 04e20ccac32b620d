"""New models, and their options."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bicliques.core.highs.checks import Model, check, has_failed

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # values of the option simplex_strategy


def quiet() -> Model:
    """An empty model that prints nothing."""
    import highspy

    set_options(model := highspy.Highs(), output_flag=False)
    return model


def with_options_of(model: Model) -> Model:
    """An empty model with the options of this one, except that it keeps no log."""
    made, given = quiet(), model.getOptions()
    given.output_flag, given.log_file = False, ""
    check(made.passOptions(given), "copy the options")
    return made


def copied(model: Model, into: Model) -> Model:
    """Fill the empty model `into` with the columns, rows and objective of this one."""
    check(into.passModel(model.getModel()), "copy the model")
    return into


def has_option(model: Model, name: str) -> bool:
    return not has_failed(model.getOptionType(name)[0])


def option(model: Model, name: str) -> Any:
    done, value = model.getOptionValue(name)
    check(done, f"give its option {name}")
    return value


def set_options(model: Model, **values: object) -> None:
    for name, value in values.items():
        check(model.setOptionValue(name, value), f"set {name} to {value!r}")


@contextmanager
def options(model: Model, values: Mapping[str, object]) -> Iterator[None]:
    """Set these for a while."""
    before = {name: option(model, name) for name in reversed(list(values))}
    try:
        set_options(model, **values)
        yield
    finally:
        set_options(model, **before)


def listed_options(model: Model) -> dict[str, str]:
    """Its options by name, but for those of the log. Python's object lacks some, and
    the file that HiGHS writes lacks others."""
    copy = with_options_of(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "options")
        check(copy.writeOptions(str(path)), "list its options")
        text = path.read_text("utf-8", "replace")
    found, given = dict(re.findall(r"^(\w+) ?= ?(.*)", text, re.M)), copy.getOptions()
    rest = [name for name in dir(given) if name[0] != "_" and name not in found]
    return found | {name: str(getattr(given, name)) for name in rest}
