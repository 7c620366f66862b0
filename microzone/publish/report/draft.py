"""A report being written: the study, the language, and the numbering of what is in it."""

import re
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from microzone.atlas.layers import LAYERS
from microzone.publish.report.outline import Outline
from microzone.publish.report.pictures import Maps, picture_of
from microzone.publish.report.study import Study
from microzone.publish.report.word.text import RLM, literal
from microzone.publish.report.word.writer import TEXT_ROOM_IN, Writer, plate_room_in
from microzone.publish.report.words import BLANK, ReportWords, value_text

_MOST_NAMES, _MOST_LETTERS = 15, 110  # in a sentence


class Draft:
    def __init__(
        self, study: Study, words: ReportWords, out: Writer, maps: Maps, outline: Outline
    ) -> None:
        self.study, self.manifest, self.words, self.out = study, study.manifest, words, out
        self.maps, self.outline = maps, outline
        self.cited: set[str] = set()
        self._chapters = self._section = 0
        self._label = ""  # the chapter's number, or the appendix's letter

    def chapter(self, key: str) -> None:
        self._chapters += 1
        self._label, self._section = str(self._chapters), 0
        self.out.heading(f"{self._label}  {self.words(key)}", 1)

    def appendix(self, name: str) -> None:
        self._label, self._section = self.letter(name), 0
        self.out.end_section()
        title = self.words(f"appendix_{name}")
        self.out.heading(self.words("appendix_heading", letter=self._label, title=title), 1)

    def letter(self, appendix: str) -> str:
        return self.words.cells("appendix_letters")[self.outline.appendices.index(appendix)]

    def section(self, title: str) -> None:
        self._section += 1
        # Persian reads the chapter first, so it stands at the right.
        between = f"{RLM}-{RLM}" if self.words.persian else "."
        self.out.heading(f"{self._label}{between}{self._section}  {title}", 2)

    def say(self, key: str, /, **values: Any) -> None:
        self.out.paragraph(self.words(key, **values))

    def prose(self, *sentences: str) -> None:
        self.out.paragraph(" ".join(filter(None, sentences)))

    def table(
        self,
        caption: str,
        head: Sequence[str],
        rows: Sequence[Sequence[str]],
        widths: Sequence[float],
        *,
        text_columns: int = 1,
        note: str = "",
    ) -> None:
        """Write a table, less each column in which every row is blank."""
        kept = [at for at in range(len(head)) if not at or any(row[at] != BLANK for row in rows)]
        self.out.caption(self.words("table"), caption, "TableCaption")
        self.out.table(
            [head[at] for at in kept],
            [[row[at] for at in kept] for row in rows],
            [widths[at] for at in kept],
            text_columns=sum(at < text_columns for at in kept),
            whole=len(rows) < 10 and bool(note),
        )
        self.out.paragraph(note or " ", "Note" if note else "TableText")

    def figure(self, figure: Figure, caption: str, most_height_in: float = TEXT_ROOM_IN[1]) -> None:
        most_in = TEXT_ROOM_IN[0], most_height_in
        self.out.pictures((*picture_of(figure, self.manifest.synthetic, most_in), caption))
        self.out.caption(self.words("figure"), caption, "Caption")

    def plates(self, part: str) -> None:
        """Give a page to each map that the outline puts at the end of this part."""
        for name in self.outline.plates[part]:
            _, title, png, (width_in, height_in) = self.maps.plates[name]
            landscape = width_in > height_in
            room_width_in, room_height_in = plate_room_in(landscape)
            scale = min(room_width_in / width_in, room_height_in / height_in)
            self.out.end_section()
            self.out.pictures((png.read_bytes(), scale * width_in, scale * height_in, title))
            self.out.caption(self.words("map_caption"), title, "MapCaption")
            self.out.end_section("plate", landscape=landscape)

    def shows(self, name: str) -> str:
        """Say what a map shows."""
        kind = "amplification" if name.startswith("amplification") else name
        key = "shows_class2800" if name == "site_class" else f"shows_{kind}"
        return self.words(key) if self.words.has(key) else BLANK

    def cite(self, work: str) -> str:
        """Note a work for the references, and give its name for a sentence."""
        self.cited.add(re.sub(r" \([^()]*\)$", "", work))  # a relation's credit names its region
        return literal(re.sub(r" (\d{4})$", r" (\1)", work))

    def title(self, name: str, *, unit: bool = False) -> str:
        layer = self.manifest.declared.get(name, LAYERS[name])
        title = self.words.name(layer)
        return self.words.with_unit(title, layer) if unit else title

    def value(self, name: str, value: float) -> str:
        """Round a mapped value as a query does."""
        return value_text(LAYERS[name], value, self.manifest.scheme)

    def names(self, names: Sequence[str], most: int = _MOST_NAMES) -> str:
        """List a user's names in a sentence, and count those that it has no room for."""
        if len(names) > 1:
            most = min(most, max(2, _MOST_LETTERS // max(1, *map(len, names))))
        shown = [literal(name) for name in names[:most]]
        if len(names) > most:
            shown.append(self.words("names_more", n=len(names) - most))
        return self.words.joined(shown)
