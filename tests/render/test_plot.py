import io
from itertools import pairwise

import matplotlib.pyplot as plt
import pytest

import bicliques as bq
from bicliques import covers
from tests.render.test_latex import BEGIN, END, compiled, needs_latex

ROOM = bq.free_space([(0, 0), (9, 0), (9, 9), (0, 9)], [[(2, 2), (7, 2), (4, 7)]])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def marks(ax):
    """The places of the squares, and of the diamonds."""
    return [set(map(tuple, c.get_offsets().tolist())) for c in ax.collections[-2:]]


def test_a_cover_on_a_line_has_a_row_a_level():
    figure, ax = plt.subplots()
    assert bq.plot(covers.gray_code(5), ax) is figure
    assert marks(ax) == [{(0, 0), (4, 0), (0, 1), (1, 1)}, {(2, 0), (3, 1), (4, 1)}]


def test_a_cover_on_a_grid_or_mesh_has_a_panel_a_level():
    cover = bq.find_cover(bq.grid_triangulation(3, 5))
    panels = bq.plot(cover).axes
    assert [marks(ax) for ax in panels] == [list(level) for level in cover.bicliques]
    cover = bq.find_cover(ROOM.disjunction)
    squares, _ = marks(bq.plot(cover, over=ROOM).axes[0])
    assert squares == {tuple(ROOM.points[v - 1]) for v in cover.bicliques[0].a}


def test_a_jump_is_not_joined():
    [line] = bq.plot(bq.piecewise([0, 1, 1, 2], [0, 1, 3, 4])).axes[0].lines
    assert str(line.get_ydata().tolist()) == "[0.0, 1.0, nan, 3.0, 4.0, nan]"


DRAWN = [
    covers.gray_code(40),
    covers.multilinear(5, 9),
    bq.relabel(covers.gray_code(4), lambda v: f"50%_{v} \\input{{x}}"),
    bq.piecewise([0, 1e9, 1e9], [-1e-9, 0, 1e-9], [1, 2, 3]),
    ROOM,
    bq.Cover([1]),
    bq.Graph([r"$\bad{$", "b"], [(r"$\bad{$", "b")]),
    bq.sos2(6),
    bq.grid(3, 3),
    bq.piecewise_grid(range(3), range(3), max),
    bq.polytopes([[(0, 0), (1, 1), (1, 0), (0, 1)], [(2, 2)]]),
    bq.multilinear([0, 1, 2], [0, 1]),
]


@pytest.mark.parametrize("thing", DRAWN)
def test_everything_draws_with_no_type_3_font(thing):
    figure, before = bq.plot(thing), plt.rcParams["pdf.fonttype"]
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert figure.axes[0].has_data()
    assert b"FontFile2" in pdf.getvalue() and b"Type3" not in pdf.getvalue()
    assert plt.rcParams["pdf.fonttype"] == before


def test_both_pictures_have_the_same_marks_and_legend():
    cover = covers.gray_code(5)
    names = [text.get_text() for text in bq.plot(cover).legends[0].get_texts()]
    assert names == ["A", "B", "neither"]
    source = bq.tikz(cover)
    assert all(rf"\text{{{name}}}" in source for name in names)
    squares = next(line for line in source.splitlines() if "rectangle" in line)
    assert squares.partition(r"\fill")[0].count("(") == 4


@needs_latex
def test_every_tikz_picture_compiles_and_fits(tmp_path):
    head = bq.tikz(DRAWN[0], standalone=True).partition(BEGIN)[0]
    pictures = [f"\\noindent{bq.tikz(thing)}\n" for thing in DRAWN]
    assert r"\input" not in "".join(pictures)
    assert "Overfull" not in compiled(
        "\n".join([head, BEGIN, *pictures, END]), tmp_path
    )


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(bq.InvalidInput, match="cannot draw"):
        bq.plot(bq.multilinear([0, 1], [0, 1], [0, 1]))
    with pytest.raises(bq.InvalidInput, match="2 Matplotlib Axes"):
        bq.plot(covers.multilinear(3, 3), plt.gca())


def test_a_triangulation_is_drawn_as_its_triangles():
    tri = bq.grid_triangulation(3, 4)
    paths = bq.plot(tri).axes[0].collections[0].get_paths()
    assert {frozenset(map(tuple, p.vertices.tolist())) for p in paths} == set(tri.sets)


@pytest.mark.parametrize("n", [12, 40, 130, 2000])
@pytest.mark.parametrize("label", [int, "hour {}".format])
def test_tick_labels_do_not_collide(n, label):
    figure = bq.plot(bq.relabel(covers.gray_code(n), label))
    figure.canvas.draw()
    boxes = [text.get_window_extent() for text in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 5
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))


def test_a_notebook_shows_a_figure_once(monkeypatch):
    monkeypatch.setattr(plt, "get_backend", lambda: "inline")
    figure = bq.plot(covers.gray_code(5))
    assert plt.fignum_exists(figure.number)
    assert figure._repr_mimebundle_(include=None, exclude=None) is None
    assert not plt.fignum_exists(figure.number)
