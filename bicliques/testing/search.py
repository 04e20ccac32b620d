"""Running a property until it fails, and reporting the smallest failure."""

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple
from unittest import SkipTest

import hypothesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Flaky, HypothesisException
from hypothesis.strategies import SearchStrategy, builds, integers
from more_itertools import chunked

from bicliques.core.arguments import as_integer
from bicliques.core.errors import InvalidCover, InvalidFormulation
from bicliques.testing.source import code
from bicliques.testing.strategies import Usual

EXAMPLES = Usual(100)
_SHRINKS = 300  # cases that are tried after the first failure
_AT_ONCE = 50  # fixed cases that are made before any is tried


class Counterexample(InvalidCover, AssertionError):
    """A property fails on `example`, which the expression `code` rebuilds. `pair` is
    the wrongly cut pair, and `witness` a formulation's wrong point, if any."""

    example: Any = None
    witness: Any = None

    @property
    def code(self) -> str:
        return code(self.example)


class Trials(NamedTuple):
    """The cases to try `first`, those to draw and shrink, and those to try `last`."""

    first: Iterable[Any]
    strategy: SearchStrategy[Any]
    last: Iterable[Any] = ()


class Refusal(BaseException):
    """The check cannot go on, for the error that is its argument. That is neither a
    pass nor a counterexample."""


class _Failure(Exception):
    """Carries an example out of Hypothesis, leaving its notes behind."""


class _Enough(BaseException):
    """Stops Hypothesis from shrinking any further."""


def examples(most: int) -> int:
    """The number that was given, or else that of the loaded Hypothesis profile."""
    return (
        settings().max_examples
        if most is EXAMPLES
        else as_integer("max_examples", most)
    )


def search(holds: Callable[[Any], None], trials: Trials, count: int, seed: int) -> None:
    """Raise a `Counterexample` if `holds` raises on some case."""
    __tracebackhide__ = True  # pytest then shows the user's line, and none of ours
    run = _Run(holds, examples(count), as_integer("seed", seed, 0))
    try:
        if hypothesis.currently_in_test_context():  # it lets no test run inside another
            with ThreadPoolExecutor(1) as thread:
                failure = thread.submit(run.least_failure, trials).result()
        else:
            failure = run.least_failure(trials)
    except Refusal as refusal:
        raise refusal.args[0] from refusal.args[0].__cause__
    if failure is None:
        return
    example, error = failure.args[0], failure.__cause__
    # The user's own exception keeps its traceback. A wrong cover needs none.
    wrong = isinstance(error, InvalidCover | InvalidFormulation)
    found = Counterexample(
        f"{error if wrong else f'it raises {error!r}'}\nRebuild the case with:\n"
        f"    import bicliques as bq\n    example = {code(example)}",
        getattr(error, "pair", None),
    )
    found.example, found.witness = example, getattr(error, "witness", None)
    for note in getattr(error, "__notes__", ()) if wrong else ():
        found.add_note(note)
    raise found from (None if wrong else error)


class _Run:
    def __init__(self, holds: Callable[[Any], None], count: int, seed: int):
        self.holds, self.count, self.seed = holds, count, seed
        self.failures: list[_Failure] = []
        self.shrinks = 0

    def least_failure(self, trials: Trials) -> _Failure | None:
        try:
            self._try_each(trials.first)
            self._draw(trials.strategy)
            self._try_each(trials.last)
        except _Failure as failure:
            return failure
        except (_Enough, Flaky):  # to Hypothesis, being stopped looks like flakiness
            if not self.failures:
                raise
            return min(self.failures, key=lambda failure: len(code(failure.args[0])))
        return None

    def _attempt(self, example: Any) -> None:
        pytest = sys.modules.get("pytest")  # whose `fail` raises no Exception
        failed = pytest.fail.Exception if pytest else Exception
        try:
            self.holds(example)
        except (HypothesisException, SkipTest):
            raise
        except (Exception, failed) as error:
            if pytest and isinstance(error, pytest.xfail.Exception):
                raise Refusal(error) from None
            self.failures.append(_Failure(example))
            raise self.failures[-1] from error

    def _settings(self, *phases: Phase) -> settings:
        return settings(
            max_examples=self.count,
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            phases=phases,
        )

    def _try_each(self, cases: Iterable[Any]) -> None:
        """As Hypothesis's own examples, so that `assume`, `note` and the like work."""
        for some in chunked(cases, _AT_ONCE):

            @self._settings(Phase.explicit)
            @given(i=integers())
            def test(i: int) -> None:
                self._attempt(some[i])  # noqa: B023

            for i in reversed(range(len(some))):
                test = hypothesis.example(i=i)(test)
            test()

    def _spend(self) -> None:
        self.shrinks += bool(self.failures)
        if self.shrinks > _SHRINKS:
            raise _Enough

    def _draw(self, strategy: SearchStrategy[Any]) -> None:
        @hypothesis.seed(self.seed)
        @self._settings(Phase.generate, Phase.shrink)
        @given(builds(self._spend), strategy)
        def test(_: None, example: Any) -> None:
            self._attempt(example)

        test()
