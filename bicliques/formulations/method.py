"""The `Method` value: one way to formulate a disjunction."""

from collections.abc import Callable
from typing import TypeAlias

from attrs import frozen

from bicliques.core.disjunction import Disjunction
from bicliques.formulations.template import Template

Build: TypeAlias = Callable[[Disjunction], Template]


@frozen
class Method:
    """`build` gives a template for any disjunction that the method `applies` to.

    A method may have a better one for a function of one variable (`of_function`), or
    for a disjunction on a user's own variables (`on_variables`). Unless it
    `always_gates`, the second is only for "auto" to pick.
    """

    name: str
    build: Build
    applies: Callable[[Disjunction], bool] = lambda _: True
    of_function: Build | None = None
    on_variables: Build | None = None
    always_gates: bool = False
