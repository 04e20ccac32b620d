"""The program that wrote a file, which settles some lines that solvers read in
different ways."""

import re
from enum import Enum, auto


class Writer(Enum):
    CBC = auto()
    CPLEX = auto()
    GUROBI = auto()
    HIGHS = auto()
    PULP = auto()
    PYOMO = auto()
    SCIP = auto()
    XPRESS = auto()
    UNKNOWN = auto()


_TOP = 1000  # characters
_PATTERNS_AT_THE_TOP = {
    Writer.XPRESS: r"FICO Xpress",  # first, since it too may begin as CBC does
    Writer.CBC: r"\A\\Problem name:",
    Writer.CPLEX: r"\A[\\*] ?ENCODING=",
    Writer.GUROBI: r"\\ LP format - for model browsing",
    Writer.HIGHS: r"\A\\ File written by HiGHS",
    Writer.PULP: r"\A\\\* \S+ \*\\\nM(?:in|ax)imize\n\S+:|\A\*SENSE:",
    Writer.PYOMO: r"Source Pyomo model|Pyomo MPS Writer",
    Writer.SCIP: r"\A[\\*] SCIP STATISTICS",
}
_LINES_FURTHER_ON = {  # these two do not sign an .mps file
    Writer.GUROBI: "\n* Note: variable lower bounds are 0 unless specified otherwise",
    Writer.HIGHS: "\nRHS\n    RHS_V ",
}


def writer_of(text: str) -> Writer:
    for writer, pattern in _PATTERNS_AT_THE_TOP.items():
        if re.search(pattern, text[:_TOP]):
            return writer
    for writer, line in _LINES_FURTHER_ON.items():
        if line in text:
            return writer
    return Writer.UNKNOWN
