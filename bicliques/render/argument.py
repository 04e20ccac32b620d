"""A proof as numbered paragraphs."""

import sys

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.render.layout import Row, Section, enclosed, rows
from bicliques.render.printer import Printer
from bicliques.render.proof import Label, Math, Members, Phrase, Proof
from bicliques.render.sets import Sets
from bicliques.render.text import text


def argued(proof: Proof, printer: Printer) -> list[Section]:
    found = []
    for step in proof.steps:
        heading = rf"\textbf{{{step.lemma}.}}\ "
        pieces = [heading, *_pieces(step.statement, printer)]
        found.append(Row([rf"{step.number}.\ "], "", pieces))
        found += [Row([], r"\qquad", _pieces(line, printer)) for line in step.listed]
    return [rows(*found, Row([], "", _pieces(proof.conclusion, printer)))]


def _pieces(phrase: Phrase, printer: Printer) -> list[str]:
    """Words and formulas, each with the space that follows it."""
    found: list[str] = []
    for piece in phrase:
        match piece:
            case Math(_, latex):
                found.append(rf"{latex}\ ")
            case Members(nodes, positions, whole):
                most = sys.maxsize // 8 if whole else 24
                found += Sets(nodes, most, printer).members(positions)
                found[-1] += r"\ "
            case Disjunction():
                found += _pieces(["the alternatives"], printer)
                for row in piece.family.listed().lists():
                    members = Sets(piece.nodes, len(row), printer).members(
                        np.array(row)
                    )
                    found += enclosed("", members, r",\ ")
                found[-1] = found[-1].removesuffix(r",\ ")
            case Label(label):
                found.append(rf"{printer.label(label)}\ ")
            case "." | ",":
                found[-1] = found[-1].removesuffix(r"\ ") + rf"\text{{{piece}}}\ "
            case _:
                quoted = piece.replace(' "', " ``").replace('"', "''")
                found += (rf"{text(word)}\ " for word in quoted.split())
    return found
