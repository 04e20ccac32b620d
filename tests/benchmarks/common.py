"""What the benchmarks share: arguments, timing and Markdown tables."""

import argparse
import gc
import time
from pathlib import Path


def parser(doc, data=True):
    made = argparse.ArgumentParser(description=doc)
    if data:
        made.add_argument("--data", type=Path, help="public instances, if not seeded")
    made.add_argument("--quick", action="store_true", help="tiny sizes, as a check")
    return made


def timed(work, *args, **options):
    """The seconds that a call takes, and its result.

    The garbage collector runs, but only over what the call itself makes.
    """
    gc.collect()
    gc.freeze()
    start = time.perf_counter()
    result = work(*args, **options)
    seconds = time.perf_counter() - start
    gc.unfreeze()
    return seconds, result


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
