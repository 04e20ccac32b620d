"""What a value's operators and its display call in the layers above it.

`bicliques/__init__.py` fills these in, so that no package imports one above it.
"""

from collections.abc import Callable
from typing import Any

union: Callable[..., Any]
product: Callable[..., Any]
latex: Callable[[object], str]  # for a notebook
