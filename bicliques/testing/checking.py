"""Running a property until it fails, and reporting the smallest failure."""

from collections.abc import Callable
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import HypothesisException
from hypothesis.strategies import SearchStrategy

from bicliques.core.arguments import expect, whole
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidCover, WrongType
from bicliques.testing.strategies import disjunctions
from bicliques.verification import verify


class Counterexample(InvalidCover, AssertionError):
    """A property fails on `example`. `pair` is the wrongly cut pair, if any."""

    example: Any = None


def check_construction(
    construct: Callable[[Any], Cover],
    strategy: SearchStrategy[Any] | None = None,
    *,
    max_examples: int = 100,
    seed: int = 0,
) -> None:
    """Check that `construct` covers each disjunction or graph that `strategy` draws.

    If it does not, or if it raises, this raises a shrunk `Counterexample`. The
    default strategy is `disjunctions()`.

    >>> from bicliques import Cover
    >>> check_construction(lambda d: Cover(d.nodes))
    Traceback (most recent call last):
    bicliques.testing.checking.Counterexample: on Disjunction([{1}, {2}]): no level ...
    """
    if not callable(construct):
        raise WrongType(f"construct must be a function, not {construct!r}")

    def holds(example: Any) -> None:
        verify(expect("the result", construct(example), Cover), example)

    search(holds, disjunctions() if strategy is None else strategy, max_examples, seed)


def search(
    holds: Callable[[Any], None], strategy: SearchStrategy[Any], count: int, seed: int
) -> None:
    """Raise a `Counterexample` if `holds` raises on some example."""

    @hypothesis.seed(whole("seed", seed, 0))
    @settings(
        max_examples=whole("max_examples", count),
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        phases=(Phase.generate, Phase.shrink),
    )
    @given(expect("strategy", strategy, SearchStrategy))
    def run(example: Any) -> None:
        try:
            holds(example)
        except HypothesisException:
            raise
        except Exception as error:
            fault = str(error) if isinstance(error, InvalidCover) else repr(error)
            found = Counterexample(
                f"on {example!r}: {fault}", getattr(error, "pair", None)
            )
            found.example = example
            raise found from error

    run()
