"""Run the README's Python examples, and check what they print.

It needs only the standard library, so that it can run where a new user starts.
"""

import doctest
import io
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path

EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

examples = EXAMPLE.findall(Path("README.md").read_text("utf-8"))
names = {"__name__": "__main__"}
for code, expected in examples:
    with redirect_stdout(io.StringIO()) as out:
        exec(code, names)
    if not doctest.OutputChecker().check_output(expected, out.getvalue(), FLAGS):
        sys.exit(f"{code}\nprinted\n{out.getvalue()}\nand not\n{expected}")
if not examples:
    sys.exit("the README has no Python example")
print(f"the README's {len(examples)} examples print what it says")
