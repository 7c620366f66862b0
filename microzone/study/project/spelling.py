"""The file that an entry of `study.toml` means, where it is spelt a little differently."""

import os
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from microzone.study.project.roles import LAYER_MARK, Choice

_LETTERS = str.maketrans("يىك", "ییک", "\u200c\u200e\u200f")
# In TOML's quotes, the backslash of old\table.csv makes a tab.
_ESCAPES = str.maketrans({"\t": "/t", "\n": "/n", "\r": "/r", "\b": "/b", "\f": "/f"})


class Spellings:
    """Finds names in a folder whatever their case, their Persian letters and their Unicode form."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._within: dict[str, dict[str, list[str]]] = {}

    def meant_by(self, entry: str) -> list[str]:
        """The files or folders that an entry could mean: itself alone, if it is there."""
        file, mark, layer = entry.partition(LAYER_MARK)
        found = [""]
        for part in file.translate(_ESCAPES).split("/"):
            found = [f"{above}{name}/" for above in found for name in self._alike(above, part)]
        names = [name.removesuffix("/") + mark + layer for name in found]
        return [entry] if entry in names else names

    def _alike(self, above: str, part: str) -> list[str]:
        if above not in self._within:
            self._within[above] = {}
            with suppress(OSError):
                for name in sorted(os.listdir(self._folder / above)):  # noqa: PTH208
                    self._within[above].setdefault(_key(name), []).append(name)
        return self._within[above].get(_key(part), [])


def as_on_disk(folder: Path, entries: Mapping[str, Choice]) -> dict[str, Choice]:
    """Give each entry the name of the one file that it means, unless that has its own."""
    spellings = Spellings(folder)
    spelt: dict[str, Choice] = {}
    for entry, choice in entries.items():
        names = spellings.meant_by(entry)
        is_plain = len(names) == 1 and names[0] not in entries and names[0] not in spelt
        spelt[names[0] if is_plain else entry] = choice
    return spelt


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).translate(_LETTERS).casefold().strip()
