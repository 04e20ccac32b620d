"""Find and prove covers for every size, and print their theorems."""

import statistics

from sympy import Abs, Eq, Mod, Ne, floor

import bicliques as bq
from tests.benchmarks.common import header, parser, row, timed
from tests.render.test_theorem import PAGES, answer_of_cvc5, page
from tests.stated import LINE, D, M, N, i, j, kiln, reflected, triangles, v, windows

# Each with sizes at which its codes on the blocks take this many levels.
NAMED = {
    "the kiln": (kiln(), {N: 16}, 4),
    **{f"SOS{k}": (windows(k), {N: 17 * (k - 1)}, 4) for k in (3, 4, 5)},
    "Union Jack": (bq.grid_triangulation(M, N), {M: 9, N: 9}, 6),
    "K1": (bq.grid_triangulation(M, N, "k1"), {M: 9, N: 9}, 6),
    "any diagonals": (bq.grid_triangulation(M, N, D), {M: 9, N: 9}, 6),
}


def strided(step, width):
    return bq.SymbolicDisjunction(
        LINE, [(i, 0, N)], (v > step * i) & (v <= step * i + width)
    )


def starting(condition):
    return bq.SymbolicDisjunction(LINE, [(i, 1, N)], Eq(v, i) | ((v > i) & condition))


def shifts(width, length):
    same = Eq(floor((v - 1) / length), floor((i - 1) / length))
    return starting((v < i + width) & same)


def by_distance(conflict):
    box = [(v, 1, M + 1), (i, 1, N + 1)]
    return bq.SymbolicGraph(
        box, lambda a, b: conflict(Abs(a[0] - b[0]), Abs(a[1] - b[1]))
    )


# The search was not tuned on these.
LINES = {
    "6 nodes, every 4": strided(4, 6),
    "7 nodes, every 3": strided(3, 7),
    "3 nodes from every third, else 2": starting(
        (v <= i + 1) | (Eq(v, i + 2) & Eq(Mod(i, 3), 0))
    ),
    "2 nodes within shifts of 4": shifts(2, 4),
    "3 nodes within shifts of 7": shifts(3, 7),
    "nodes 3 apart": starting(Eq(v, i + 3)),
    "a node and the next even one": starting(Eq(v, i + 2 - Mod(i, 2))),
}
GRIDS = {
    "every other row rises": triangles(Eq(Mod(j, 2), 0)),
    "boxes of 3 by 2": by_distance(lambda x, y: (x > 2) | (y > 1)),
    "the diagonals of a grid": by_distance(lambda x, y: Ne(x, 1) | Ne(y, 1)),
}


def main():
    quick = parser(__doc__, data=False).parse_args().quick
    times = []
    header("constraint", "further levels", "seconds")
    for name, (constraint, sizes, codes) in list(NAMED.items())[: 1 if quick else None]:
        seconds, found = timed(bq.find_cover, constraint)
        row(name, found.depth.subs(sizes) - codes, f"{seconds:.1f}")
        times.append(seconds)
    row("SOS2's recursion", "", f"{timed(bq.verify, reflected(), bq.sos2(N))[0]:.1f}")
    if quick:
        return
    header("constraint", "depth at 100 nodes", "numeric", "seconds")
    for name, constraint in (LINES | GRIDS).items():
        sizes = {N: 100} if name in LINES else {M: 9, N: 9}
        seconds, found = timed(bq.find_cover, constraint)
        numeric = bq.find_cover(constraint.subs(sizes))
        row(name, found.subs(sizes).depth, numeric.depth, f"{seconds:.1f}")
        times.append(seconds)
    row("median", "", "", f"{statistics.median(times):.1f}")
    header("page", "seconds to print", "scripts", "that cvc5 finds unsat")
    for name, make in PAGES.items():
        seconds, _ = timed(page, cover := make())
        answers = list(map(answer_of_cvc5, bq.proof(cover).smtlib()))
        assert "sat" not in answers
        row(name, f"{seconds:.2f}", len(answers), answers.count("unsat"))


if __name__ == "__main__":
    main()
