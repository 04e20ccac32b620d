"""Hearing from a run while it goes on, and stopping it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from bicliques.core.highs.checks import Model, check, has_failed


class Progress(NamedTuple):
    """That of a search among integers."""

    best: float
    bound: float
    nodes: int


def has_callbacks(model: Model) -> bool:
    """highspy shows those that were subscribed, and none given to `setCallback`."""
    return any(kind.callbacks for kind in model.callbacks)


@contextmanager
def listening(
    model: Model, should_stop: Callable[[Progress | None], bool]
) -> Iterator[None]:
    """Have its runs ask `should_stop` now and then; all but a search ask with None.

    A model whose callbacks are disabled, or go to a function that was given to
    `setCallback`, never asks.
    """
    from highspy import cb

    quadratic = model.callbacks[int(cb.HighsCallbackType.kHighsCallbackQpInterrupt)]
    replies: list[Any] = []  # where HiGHS looks for our answer, once it has asked

    def answer(event: Any, progress: Progress | None = None) -> None:
        replies[:] = [event.data_in]
        if should_stop(progress):
            event.data_in.user_interrupt = True

    def answer_a_search(event: Any) -> None:
        now = event.data_out
        answer(
            event,
            Progress(now.mip_primal_bound, now.mip_dual_bound, now.mip_node_count),
        )

    hooks = [
        (kind, hook)
        for kind, hook in (
            (model.cbSimplexInterrupt, answer),
            (model.cbIpmInterrupt, answer),
            (model.cbPdlpInterrupt, answer),
            (quadratic, answer),
            (model.cbMipInterrupt, answer_a_search),
        )
        if not has_failed(model.startCallback(kind.callback_type))
    ]
    for kind, hook in hooks:
        kind.subscribe(hook)
    try:
        yield
    finally:
        for reply in replies:  # which HiGHS would keep, and so stop every later run
            reply.user_interrupt = False
        for kind, hook in hooks:
            kind.unsubscribe(hook)
            if not replies:  # then that may have silenced a function of the user's
                check(model.startCallback(kind.callback_type), "keep a callback")
