"""Taking stock of a project folder: what each file holds, and what must be asked."""

from microzone.errors import held_warnings
from microzone.records.formats.traces import Layout
from microzone.study.progress import Progress
from microzone.study.project.decisions import Decisions
from microzone.study.project.listing import Listing
from microzone.study.project.roles import Choice, Stock
from microzone.study.project.stock.examining import examine
from microzone.study.project.stock.found import Found
from microzone.study.project.stock.kinds import companions
from microzone.study.settings import HvsrSettings


def take_stock(
    listing: Listing, decisions: Decisions, hvsr: HvsrSettings, progress: Progress
) -> Stock:
    """Give every file of the listing its role, or the reason that it has none."""
    parts = companions(listing.names)
    taken = {part for own in parts.values() for part in own}
    files = [
        Found(
            name,
            listing.folder / name,
            decisions.files.get(name, Choice()),
            parts=parts.get(name, []),
        )
        for name in listing.names
        if name not in taken
    ]
    with held_warnings():
        for found in files:
            examine(found, Layout.of(hvsr.rate, hvsr.channels), decisions.settings.crs)
            if any(part.header.triggered for part in found.waves):
                found.refuse("It is an earthquake's record from elsewhere.")
    return Stock([found.item(listing.folder) for found in files])
