"""A workbook's sheets: which of them are tables by themselves, and what each is used for."""

from collections.abc import Sequence
from contextlib import suppress

from microzone.errors import InputError
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import FIELDS, LOG, PLACE
from microzone.study.project.stock.found import Found
from microzone.study.project.stock.kinds import HEAD_BYTES, TABLE, kind_of
from microzone.study.project.stock.tabular import LOG_WORDS
from microzone.tables.formats import load_sheet
from microzone.tables.headers import Wanted
from microzone.tables.text import quoted

MOST_SHEETS = 40  # to judge one by itself, the whole workbook is read again
_MOST_NAMED = 6


def sheet_titles(found: Found) -> list[str]:
    """The sheets that hold a table, if it is a workbook of several and none was chosen."""
    if not found.is_table or "sheet" in found.given.columns:
        return []
    with suppress(InputError, OSError):
        with found.path.open("rb") as stream:
            if kind_of(found.path, stream.read(HEAD_BYTES)) != TABLE:
                return []
        wanted = Wanted(FIELDS, None, True)
        wanted.every_sheet = True
        first = load_sheet(found.path, found.name, wanted, None)
        titles = [one.title for one in (first, *first.others) if len(one.rows)]
        return titles if len(titles) > 1 else []
    return []


def sheets_uses(found: Found, titles: Sequence[str]) -> str:
    """Say what each sheet gives to a workbook that is read as one."""
    holes = [log for log in found.rows[LOG] if isinstance(log, Hole)]
    places = " ".join([*found.rows[PLACE].dropna(), *(hole.place for hole in holes)])
    by_use: dict[str, list[str]] = {}
    for title in titles:
        sheet = f"sheet {quoted(title)}"
        logs = {log for hole in holes for log, place in hole.sources.items() if sheet in place}
        words = [word for log, word in (LOG_WORDS | {"soil": "soil"}).items() if log in logs]
        use = ", ".join(words[:-1] if len(words) > 1 and "soil" in logs else words)
        use = use or ("stations" if sheet in places else "not read")
        by_use.setdefault(use, []).append(quoted(title))
    uses = [
        f"{use}: {', '.join(own)}"
        if len(own) <= _MOST_NAMED or use == "not read"
        else f"{use}: {len(own)} sheets"
        for use, own in by_use.items()
    ]
    return f"Its sheets are {'; '.join(uses)}"
