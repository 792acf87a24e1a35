"""`make` rewrites a committed figure when it draws something else, and only then."""

import numpy as np
import pytest
from PIL import Image
from small_notebooks import make, notebook, project

pytestmark = pytest.mark.slow

DRAWING = """
import numpy as np
from srgm import plots
from srgm.notebook import Output

X = np.geomspace(1, 1000, 60)

def curve(x=X, y=X**0.5, label="N = 136.05", colour="#0072B2"):
    figure, (ax,) = plots.panels(1, "A title", height=2)
    ax.plot(x, y, label=label, color=colour)
    ax.plot(x[::10], y[::10], "o")
    ax.set(xlim=(0, 1100), ylim=(0, 40))
    ax.legend(loc="lower right")
    return figure

def marker(x):
    figure, (ax,) = plots.panels(1, height=0.5)
    ax.set(position=(0, 0, 1, 1), xlim=(0, 960), ylim=(0, 1), xticks=[], yticks=[])
    ax.plot([x], [0.5], "o")
    return figure
"""
# What each figure draws at first, and then.
FIGURES = {
    "last_bits": ("curve()", "curve(np.nextafter(X, np.inf), X**0.5 * (1 - 4e-16))"),
    "marker": ("marker(100.5 - 1e-12)", "marker(100.5 + 1e-12)"),
    # One point moves, by a seventh of a pixel.
    "point": ("curve()", "curve(y=X**0.5 + 0.03 * (np.arange(60) == 35))"),
    "digit": ("curve()", "curve(label='N = 136.06')"),
    "colour": ("curve()", "curve(colour='#0072B3')"),
    "point_left_out": ("curve()", "curve(X[:-1], X[:-1] ** 0.5)"),
    # Both labels have the same glyphs, which first appear in the same order.
    "digits_swapped": ("curve(label='N = 136.05 or 13')", "curve(label='N = 136.05 or 31')"),
    "faintly_edited": ("curve()", "curve()"),
    "edited": ("curve()", "curve()"),
    "damaged": ("curve()", "curve()"),
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return project(tmp_path_factory.mktemp("figures"))


@pytest.fixture(scope="module")
def rewritten(root):
    """The figures that a second `make` replaces, after each has changed in its own way."""

    def build(turn):
        cells = [f"Output(out).figure({name!r}, {code[turn]})" for name, code in FIGURES.items()]
        notebook(root / "notebooks/10_second.ipynb", "out = None", DRAWING, *cells)
        done = make(root)
        assert done.returncode == 0, done.stderr

    paths = {name: root / f"figures/{name}.png" for name in FIGURES}
    build(0)
    for name, blue in {"faintly_edited": 254, "edited": 200}.items():
        with Image.open(paths[name]) as image:
            image.putpixel((3, 3), (255, 255, blue, 255))
            image.save(paths[name], compress_level=0)
    content = paths["damaged"].read_bytes()
    paths["damaged"].write_bytes(content[:200] + bytes(500) + content[700:])
    before = {name: path.read_bytes() for name, path in paths.items()}
    build(1)
    return {name for name, path in paths.items() if path.read_bytes() != before[name]}


def test_last_bits_do_not_matter(rewritten):
    assert "last_bits" not in rewritten


def test_nor_do_they_where_one_bit_moves_a_marker_by_a_pixel(root, rewritten):
    left, right = (
        np.asarray(Image.open(top / "figures/marker.png")) for top in (root, root / "build")
    )
    assert np.abs(left.astype(int) - right).max() > 100
    assert "marker" not in rewritten


@pytest.mark.parametrize("change", ["point", "digit", "colour", "point_left_out", "digits_swapped"])
def test_any_change_in_what_is_drawn_matters(rewritten, change):
    assert change in rewritten


def test_a_file_that_was_edited_is_judged_by_its_pixels(rewritten):
    assert "faintly_edited" not in rewritten and "edited" in rewritten


def test_a_damaged_file_is_stale_though_its_record_is_whole(rewritten):
    assert "damaged" in rewritten


def test_what_a_figure_draws_is_kept_in_no_file_of_its_own(root, rewritten):
    assert {path.suffix for path in root.glob("build/figures/*.*")} == {".png", ".pdf"}
