"""The quick canvas against matplotlib's own."""

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from microzone.figures.canvas import new_figure, save
from microzone.figures.raster import Cells


def drawn(figure):
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())[..., :3].astype(int)


@pytest.mark.parametrize("angle", [0, 25, 90])
@pytest.mark.parametrize("text", ["Vs30 (m/s), jump", "سرعت موج برشی", "✓ A To 0.5  Hz y"])
def test_text_has_the_ink_and_place_that_matplotlib_gives_it(text, angle):
    figure = new_figure(2.5, 2.5, automatic_layout=False)
    figure.text(0.2, 0.2, text, rotation=angle, color="#2c7bb6", alpha=0.6)
    ours = 255 - drawn(figure)
    FigureCanvasAgg(figure)
    theirs = 255 - drawn(figure)
    assert ours.sum(axis=(0, 1)) == pytest.approx(theirs.sum(axis=(0, 1)), rel=0.03)
    for own, other in zip(np.nonzero(ours[..., 0]), np.nonzero(theirs[..., 0]), strict=True):
        assert (own.min(), own.max()) == pytest.approx((other.min(), other.max()), abs=1)


@pytest.mark.parametrize("view", [(0, 7, 0, 5), (2.3, 6.1, 1.2, 3.7), (-2, 9, -1, 8)])
def test_cells_lie_where_imshow_puts_them(view):
    cells = np.random.default_rng(0).integers(0, 256, (5, 7, 3), dtype=np.uint8)
    figure = new_figure(3, 3, automatic_layout=False)
    axes = figure.add_axes((0.1, 0.1, 0.8, 0.8))
    image = axes.imshow(cells, extent=(0, 7, 0, 5), interpolation="nearest")
    axes.axis(view)
    theirs = drawn(figure)
    image.remove()
    axes.add_image(Cells(axes, extent=(0, 7, 0, 5))).set_data(cells)
    assert (np.abs(drawn(figure) - theirs).max(axis=2) > 1).mean() < 0.02


def test_pillow_reads_back_every_pixel_and_the_label(tmp_path):
    figure = new_figure(2.01, 1.3, automatic_layout=False)
    figure.figimage(np.random.default_rng(0).random((150, 200, 3)), 20, 20)
    full = drawn(figure)
    (path := tmp_path / "a.png").write_bytes(figure.canvas.png("SYNTHETIC data"))
    with Image.open(path) as image:
        image.verify()
    with Image.open(path) as image:
        assert np.array_equal(image, full)
        assert image.text == {"Description": "SYNTHETIC data"}
        assert image.info["dpi"] == pytest.approx((figure.dpi, figure.dpi), abs=0.02)


def test_a_palette_keeps_the_paper_white_and_a_key_near_its_colours(tmp_path):
    rng = np.random.default_rng(0)
    ground = colormaps["viridis"](rng.random((200, 200)))[..., :3]
    ground *= rng.uniform(0.75, 1, (200, 200, 1))
    figure = new_figure(3, 3, automatic_layout=False)
    figure.figimage(ground, 100, 100)
    figure.figimage(colormaps["Oranges"](np.tile(np.linspace(0, 1, 256), (20, 1))), 100, 40)
    full = drawn(figure)
    save(figure, tmp_path / "rough.png", synthetic=False, palette=True)
    with Image.open(tmp_path / "rough.png") as image:
        assert image.mode == "P"
        stored = np.asarray(image.convert("RGB"))
    assert (stored[0] == 255).all()
    assert np.abs(stored - full).max() <= 10
