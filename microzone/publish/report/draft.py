"""A report being written: the study, the language, and the numbering of what is in it."""

from collections.abc import Sequence
from typing import Any

from microzone.atlas.layers import LAYERS
from microzone.publish.report.study import Study
from microzone.publish.report.word.text import RLM
from microzone.publish.report.word.writer import Writer
from microzone.publish.report.words import ReportWords


class Draft:
    def __init__(self, study: Study, words: ReportWords, out: Writer) -> None:
        self.study, self.manifest, self.words, self.out = study, study.manifest, words, out
        self.cited: dict[str, str] = {}  # each work, and what the method took from it
        self._chapter = self._section = 0

    def chapter(self, key: str) -> None:
        self._chapter, self._section = self._chapter + 1, 0
        self.out.heading(f"{self._chapter}  {self.words(key)}", 1)

    def section(self, title: str) -> None:
        self._section += 1
        # Persian reads the chapter first, so it stands at the right.
        between = f"{RLM}-{RLM}" if self.words.persian else "."
        self.out.heading(f"{self._chapter}{between}{self._section}  {title}", 2)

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
        self.out.caption(self.words("table"), caption, "TableCaption")
        self.out.table(
            head, rows, widths, text_columns=text_columns, whole=len(rows) < 10 and bool(note)
        )
        self.out.paragraph(note or " ", "Note" if note else "TableText")

    def cite(self, work: str, use: str) -> None:
        self.cited[work] = self.words(use)

    def title(self, name: str, *, unit: bool = False) -> str:
        layer = self.manifest.declared.get(name, LAYERS[name])
        title = self.words.name(layer)
        return self.words.with_unit(title, layer) if unit else title
