"""A page for the map of each layer."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from microzone.publish.report.draft import Draft
from microzone.publish.report.word.text import literal
from microzone.publish.report.word.writer import plate_room_in
from microzone.publish.report.words import BLANK


class Plate(NamedTuple):
    layer: str
    title: str
    png: Path
    size_in: tuple[float, float]


def _shows(draft: Draft, layer: str) -> str:
    kind = "amplification" if layer.startswith("amplification") else layer
    key = "shows_class2800" if layer == "site_class" else f"shows_{kind}"
    return draft.words(key) if draft.words.has(key) else BLANK


def write(draft: Draft, plates: Sequence[Plate]) -> None:
    """Write the chapter of maps."""
    words, out = draft.words, draft.out
    draft.chapter("maps")
    overlays = words.joined(literal(one["name"]) for one in draft.manifest.overlays)
    draft.prose(
        words("maps_intro", n=len(plates)), words("overlays", names=overlays) if overlays else ""
    )
    rows = [[one.title, _shows(draft, one.layer)] for one in plates]
    if rows:
        draft.table(words("guide"), words.cells("guide_head"), rows, (2, 3), text_columns=2)
    out.end_section()
    for _, title, png, (width_in, height_in) in plates:
        landscape = width_in > height_in
        room_width_in, room_height_in = plate_room_in(landscape)
        scale = min(room_width_in / width_in, room_height_in / height_in)
        out.pictures((png.read_bytes(), scale * width_in, scale * height_in, title))
        out.caption(words("map_caption"), title, "MapCaption")
        out.end_section("plate", landscape=landscape)
