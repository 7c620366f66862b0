"""A map's figures as upright pages of a report, in its language."""

from pathlib import Path

from matplotlib.figure import Figure

from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import INK, literal, new_figure, save
from microzone.figures.maps.sheets import Sheets, placed, stored_features, wrapped

# In inches. The page has the proportions of A4, and the size of what its margins leave.
_WIDTH, _HEIGHT, _MARGIN = 6.9, 9.3, 0.45
_HEAD, _KEY, _LEGEND_ROW, _SIDE_TITLE = 0.7, 0.98, 0.17, 0.3
_NOTE_LINE, _CREDIT_LINE = 0.122, 0.095
_NOTE_LETTERS, _CREDIT_LETTERS, _TITLE_LETTERS = 138, 158, 62
_LEAST_SIDE, _SIDE_WIDTH = 1.2, 2.55


class Plates(Sheets):
    def __init__(self, folder: Path, manifest: Manifest, language: str = "en") -> None:
        super().__init__(folder, manifest, *stored_features(folder, manifest), language=language)
        self.extras = [name for name in self.layers if name == "zones"]
        self.layers = [name for name in self.layers if name not in self.extras]

    def size_in(self, name: str) -> tuple[float, float]:
        """Give a plate's width and height. A wide area's is landscape."""
        return _WIDTH, _HEIGHT

    def save(self, name: str, png: Path, pdf: Path) -> None:
        """Write a plate in both formats."""
        save(self.draw(name), png, pdf, synthetic=self.manifest.synthetic)

    def locator(self, zone_name: str) -> Figure:
        """Draw a small map of the zones. Its size is the figure's `get_size_inches()`."""
        figure = new_figure(2.2, 2.2, automatic_layout=False)
        axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
        self.basemap.draw(axes, detailed=False)
        self.outlines.draw(axes, detailed=False)
        return figure

    def draw(self, name: str, height_in: float | None = None) -> Figure:
        figure, say = new_figure(_WIDTH, _HEIGHT, automatic_layout=False), self.say

        def write(top: float, lines: list[str], size: float, colour: str = INK) -> None:
            x, side = (_WIDTH - 0.2, "right") if say.persian else (0.2, "left")
            text = figure.text(x / _WIDTH, top / _HEIGHT, "\n".join(lines), va="top", ha=side)
            text.set(size=size, color=colour, linespacing=1.25)

        # The second part is marked too, or Latin words on both sides of the colon would join.
        title = f"{literal(self.title(name))}{say.line(': ')}{say.region(self.manifest)}"
        write(_HEIGHT - 0.2, [title], 12 * min(1, _TITLE_LETTERS / len(title)))
        # A map travels alone, so it repeats the folder's notes.
        notes = [getattr(note, say.language) for note in self.manifest.notes]
        notes = [*map(say.line, wrapped(notes, _NOTE_LETTERS)), self.basemap.grid_words]
        credits = wrapped([self.credits], _CREDIT_LETTERS)
        foot = 0.08 + _CREDIT_LINE * len(credits)
        figure.text(
            0.2 / _WIDTH, foot / _HEIGHT, "\n".join(credits), size=5.2, color="#555555", va="top"
        )
        foot += 0.08 + _NOTE_LINE * len(notes)
        write(foot, notes, 6.3)

        shape, wide = self.basemap.height_to_width, _WIDTH - 2 * _MARGIN
        legend = _LEGEND_ROW * ((len(self.outlines) + 7) // 2)
        room = _HEIGHT - _HEAD - _KEY - legend - _SIDE_TITLE - foot - 0.1
        map_height = min(wide * shape, room - _LEAST_SIDE)
        side_height = min(_SIDE_WIDTH * shape, room - map_height)
        bottom = _HEIGHT - _HEAD - map_height
        low = bottom - _KEY - legend - _SIDE_TITLE - side_height
        handles = self.fill(
            name,
            placed(figure, _MARGIN, bottom, wide, map_height),
            placed(figure, _MARGIN, bottom - 0.44, wide, 0.15),
            placed(figure, _MARGIN, low, _SIDE_WIDTH, side_height),
            placed(figure, _WIDTH / 2 + 0.1, low, _SIDE_WIDTH, side_height),
            projected=True,
        )
        figure.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, (bottom - _KEY) / _HEIGHT),
            ncols=2,
            fontsize=7.5,
            frameon=False,
            markerfirst=not say.persian,
        )
        return figure
