"""The command line: build a cover and show it, or rewrite or solve a model file."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

import bicliques as bq
from bicliques.core.arguments import as_integer, one_of, require
from bicliques.core.files import replacing
from bicliques.core.formats import format_of
from bicliques.core.limits import check_limit
from bicliques.core.nodes import counted, show_set
from bicliques.models.reformulate.report import in_words
from bicliques.storage.saved import load_sets

_BOUND = "the size to assume where the model implies no bound"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bicliques: {' '.join(message.split())}\n")


def _parser() -> _Parser:
    parser = _Parser(prog="bicliques", description=bq.__doc__)
    parser.add_argument("--version", action="version", version=bq.__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, about: str, *sizes: str) -> argparse.ArgumentParser:
        made = commands.add_parser(
            name, help=about, description=about, allow_abbrev=False
        )
        for size in sizes:
            made.add_argument(size, type=int, metavar=size.upper())
        add = made.add_argument
        add("--latex", action="store_true", help="print only the formulation, as LaTeX")
        add(
            "--tikz",
            action="store_true",
            help="print only the cover's picture, as TikZ",
        )
        add("--proof", action="store_true", help="print only the cover's proof")
        add("--source", action="store_true", help="print only Python that rebuilds it")
        add("--standalone", action="store_true", help="make LaTeX a whole document")
        add("--minimize", type=float, metavar="SECONDS", help="search for fewer levels")
        add("--save", type=Path, metavar="FILE", help="save the cover as JSON")
        add("--plot", type=Path, metavar="FILE", help="draw it: .png, .svg or .pdf")
        add("--write", type=Path, metavar="FILE", help="write the model: .lp or .mps")
        return made

    command("sos1", "at most one of N nodes is positive", "n")
    command("sos2", "at most two neighbours among N nodes are positive", "n")
    command("sosk", "the positive nodes are among K consecutive ones of N", "n", "k")
    grid = command("grid", "the cells of a grid")
    grid.add_argument("sizes", type=int, nargs="+", metavar="SIZE")
    tri = command("triangulation", "the triangles of an M x N grid", "m", "n")
    tri.add_argument(
        "--diagonals", choices=["union_jack", "k1", "random"], default="union_jack"
    )
    tri.add_argument("--seed", type=int, help="for random diagonals; the default is 0")
    sets = command(
        "sets", "any alternatives, from a JSON file such as [[1, 2], [2, 3]]"
    )
    sets.add_argument("file", type=Path, metavar="FILE")
    about = "rewrite the sets and indicators of an .lp or .mps file, for any solver"
    add = commands.add_parser(
        "reformulate", help=about, description=about, allow_abbrev=False
    ).add_argument
    add("file", type=Path, metavar="IN")
    add("out", type=Path, metavar="OUT")
    add("--method", default="auto", metavar="M", help="the formulation of each set")
    add("--bound", type=float, metavar="B", help=_BOUND)
    about = "solve an .lp or .mps file with HiGHS, sets and indicators included"
    add = commands.add_parser(
        "solve", help=about, description=about, allow_abbrev=False
    ).add_argument
    add("file", type=Path, metavar="IN")
    add("--time-limit", type=float, metavar="S", help="seconds")
    add("--bound", type=float, metavar="B", help=_BOUND)
    add("--solution", type=Path, metavar="FILE", help="write each variable's value")
    return parser


def _disjunction(args: argparse.Namespace) -> Any:
    match args.command:
        case "sos1":
            return bq.sos1(args.n)
        case "sos2":
            return bq.sos2(args.n)
        case "sosk":
            return bq.sosk(args.n, args.k)
        case "grid":
            return bq.grid(*args.sizes)
        case "sets":
            return load_sets(args.file)
    if args.diagonals != "random":
        if args.seed is not None:
            raise bq.InvalidInput("--seed applies only to --diagonals random")
        return bq.grid_triangulation(args.m, args.n, args.diagonals)
    check_limit("nodes", as_integer("m", args.m) * as_integer("n", args.n), "nodes")
    rng = np.random.default_rng(as_integer("--seed", args.seed or 0, 0))
    return bq.grid_triangulation(
        args.m, args.n, rng.random((args.m - 1, args.n - 1)) < 0.5
    )


def _check_outputs(args: argparse.Namespace) -> None:
    """Fail before a long search, not after it."""
    if args.standalone and not (args.latex or args.tikz):
        raise bq.InvalidInput("--standalone applies only with --latex or --tikz")
    if args.tikz + args.source + (args.latex or args.proof) > 1:
        raise bq.InvalidInput(
            "give one of --latex, --tikz, --proof and --source, or --proof --latex"
        )
    _check_folders(args.save, args.plot, args.write)
    if args.write:
        one_of("the suffix of --write", args.write.suffix.lower(), (".lp", ".mps"))
    if args.plot:
        one_of(
            "the suffix of --plot",
            args.plot.suffix.lower(),
            (".png", ".svg", ".pdf", ".jpg", ".eps"),
        )
        require("matplotlib", "plot").use("Agg")


def _check_folders(*paths: Path | None) -> None:
    for path in filter(None, paths):
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise bq.FileError(
                f"cannot write {path}: it is no file in a folder that exists"
            )


def _reformulate(args: argparse.Namespace) -> str:
    suffix = format_of(args.out)
    _check_folders(args.out)
    done = bq.reformulate(args.file, method=args.method, bound=args.bound)
    done.write(args.out)
    return in_words(done, [suffix])


def _solve(args: argparse.Namespace) -> str:
    _check_folders(args.solution)
    found = bq.solve(args.file, time_limit=args.time_limit, bound=args.bound)
    lines = [f"status {found.status}"]
    if found.objective is not None:
        lines.append(f"objective {found.objective:.10g}")
    if math.isfinite(found.bound):
        lines.append(f"bound {found.bound:.10g}")
    if args.solution:
        values = (f"{name} {value!r}" for name, value in found.values.items())
        with replacing(args.solution) as draft:
            text = "\n".join([*(f"# {line}" for line in lines), *values, ""])
            draft.write_text(text, "utf-8")
    return "\n".join(lines)


def _cover(args: argparse.Namespace) -> str:
    _check_outputs(args)
    disjunction = _disjunction(args)
    if args.minimize is None:
        cover, verdict = bq.find_cover(disjunction), ""
    else:
        found = bq.minimum_cover(disjunction, args.minimize)
        bound = "optimal" if found.optimal else f"lower bound {found.lower_bound}"
        cover, verdict = found.cover, f", {bound} ({found.proof})"
    if args.save:
        bq.save(cover, args.save)
    formulation = bq.formulate(disjunction, cover=cover)
    if args.write:
        formulation.write(args.write)
    if args.plot:
        with replacing(args.plot, args.plot.suffix) as draft:
            bq.plot(cover, over=disjunction).savefig(draft, dpi=130)
    if args.latex:
        shown = bq.proof(cover) if args.proof else formulation
        return bq.latex(shown, standalone=args.standalone).rstrip()
    if args.tikz:
        return bq.tikz(cover, over=disjunction, standalone=args.standalone).rstrip()
    if args.proof or args.source:
        return str(bq.proof(cover)) if args.proof else bq.source(cover)
    nodes, sets = (
        counted(len(cover.nodes), "node"),
        counted(disjunction.count, "alternative"),
    )
    lines = [
        f"{disjunction.name or 'sets'}: {nodes}, {sets}",
        f"verified cover of depth {cover.depth}{verdict}",
    ]
    for j in range(cover.depth):
        a, b = (show_set(side, 24) for side in cover.level(j))
        lines.append(f"  level {j + 1}: {a} | {b}")
    if disjunction.obstruction:
        lines.append(
            f"not pairwise: the cover allows {show_set(disjunction.obstruction)}, "
            "so the formulation has further levels"
        )
    size = formulation.size
    lines += [
        "derivation",
        *(f"  {line}" for line in bq.explain(cover).splitlines()),
        f"{formulation.method} formulation: {size.binary} binary, {size.continuous} "
        f"continuous; inequalities {size.inequalities}, equalities {size.equalities}, "
        f"nonzeros {size.nonzeros}",
    ]
    return "\n".join(lines)


def _warn(message: Warning | str, *_: object, **__: object) -> None:
    print(f"bicliques: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A mistake gets one line on standard error, and exit status 2."""
    parser = _parser()
    try:
        args = parser.parse_args(argv)
        with warnings.catch_warnings():
            warnings.showwarning = _warn
            text = {"reformulate": _reformulate, "solve": _solve}.get(
                args.command, _cover
            )(args)
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except bq.BicliquesError as error:
        parser.error(str(error))
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
