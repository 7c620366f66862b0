"""Old and new evidence as one. A new row corrects what an old one of its name said of that kind."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import count

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.geography.positions import earth_centred_km
from microzone.stations.account import EXCLUDED
from microzone.stations.columns import FILE, LOG, ON_THE_MAP, PLACE, SET_ASIDE, listed
from microzone.stations.inputs import Inputs, typed
from microzone.stations.merging import SAME_POSITION_KM
from microzone.stations.superseding import (
    Losses,
    Row,
    is_same_ground,
    supersede,
    values_in_words,
    yield_to_stated_vs30,
)
from microzone.tables import name_key
from microzone.tables.text import partner_keys

_NEAR_KM = 0.1
_OTHER_GROUND_KM = 1.0


@dataclass
class Changes:
    """The names of the stations that an update touched."""

    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)


def updated(old: Inputs, new: Inputs | None, remove: Iterable[str]) -> tuple[Inputs, Changes]:
    """Take out the stations named in `remove`, then add the new rows and make their corrections."""
    changes = Changes()
    rows = _removed(_records(old.rows), remove, changes)
    if new is None:
        return _inputs(rows, old), changes
    new = _named_apart(new, {table["file"] for table in old.tables})
    news = _records(new.rows)
    _name_unnamed(news, rows)
    gone = _correct_all(rows, news, {table["file"] for table in new.tables}, changes)
    rows = [row for row in rows if id(row) not in gone]
    return _inputs([*rows, *news], old, new), changes


def _records(rows: pd.DataFrame) -> list[Row]:
    records = rows.to_dict("records")
    return [
        {key: cell for key, cell in row.items() if pd.isna(cell) is not True} for row in records
    ]


def _inputs(rows: list[Row], *sources: Inputs) -> Inputs:
    """The rows with the columns of the inputs that they came from, and the tables still in use."""
    if all(SET_ASIDE in row for row in rows):
        raise InputError("That would remove every station. To drop a map, delete its folder.")
    columns = dict.fromkeys(name for one in (*(s.rows for s in sources), *rows) for name in one)
    frame = typed(pd.DataFrame(rows, columns=list(columns), dtype=object))
    files = set(frame[FILE])
    tables = [table for source in sources for table in source.tables if table["file"] in files]
    return Inputs(frame, tables, sources[-1].files)


def _names_of(row: Row) -> list[str]:
    """A row answers to its own name and to its station's, which may be another row's."""
    names = [row.get("station"), row.get(ON_THE_MAP), *row.get("merged_with", "").split("; ")]
    return list(dict.fromkeys(name_key(name) for name in names if name))


def _by_name(rows: list[Row]) -> dict[str, list[Row]]:
    by_name: dict[str, list[Row]] = {}
    for row in rows:
        for key in _names_of(row):
            by_name.setdefault(key, []).append(row)
    return by_name


def _removed(rows: list[Row], names: Iterable[str], changes: Changes) -> list[Row]:
    """A station's name removes all its rows, and a merged row's own name that row alone."""
    by_name, gone = _by_name(rows), set()
    for name in names:
        key = partner_keys([name_key(name)], by_name).get(name_key(name), name_key(name))
        if key not in by_name:
            known = [row.get(ON_THE_MAP) or row.get("station", "") for row in rows]
            close = get_close_matches(name, list(dict.fromkeys(known)), 3)
            hint = f"Did you mean {' or '.join(close)}?" if close else "See its account.csv."
            raise InputError(f"The map has no station '{name}' to remove. {hint}")
        whole = [row for row in by_name[key] if name_key(row.get(ON_THE_MAP, "")) == key]
        gone |= set(map(id, whole or by_name[key]))
        changes.removed.append(whole[0][ON_THE_MAP] if whole else name)
    return [row for row in rows if id(row) not in gone]


def _named_apart(new: Inputs, taken: set[str]) -> Inputs:
    """A file may be given again under its old name. In the account, it is then `new.csv (2)`."""
    names = {}
    for name in taken & set(new.rows[FILE]):
        numbered = (f"{name} ({number})" for number in count(2))
        names[name] = next(one for one in numbered if one not in taken)
    tables = [table | {"file": names.get(table["file"], table["file"])} for table in new.tables]
    return Inputs(new.rows.replace({FILE: names}), tables, new.files)


def _name_unnamed(news: list[Row], rows: list[Row]) -> None:
    """Go on counting from the old rows, as one build would, past any name that is taken."""
    taken = {row.get("station") for row in (*rows, *news)}
    first = sum(SET_ASIDE not in row for row in rows) + 1
    for number, row in enumerate((row for row in news if SET_ASIDE not in row), first):
        if "station" not in row:
            row["station"] = next(f"#{n}" for n in count(number) if f"#{n}" not in taken)
            taken.add(row["station"])


def _correct_all(rows: list[Row], news: list[Row], tables: set[str], changes: Changes) -> set[int]:
    """Change the old rows in place, and return the `id` of each that has nothing left to say.

    A new row that comes from none of the `tables` is a hole of `--logs`.
    """
    by_name = _by_name(rows)
    named = [row for row in news if "station" in row]
    keys = [name_key(row["station"]) for row in named]
    partners = partner_keys(keys, by_name, dashes=any(LOG in row for row in named))
    groups: dict[str, list[Row]] = {}
    for key, row in zip(keys, named, strict=True):
        groups.setdefault(partners.get(key, key), []).append(row)

    gone: set[int] = set()
    moved, displaced, excluded, losses = [], [], [], Losses()
    for key, group in groups.items():
        mates = [row for row in by_name.get(key, []) if SET_ASIDE not in row]
        gone |= {id(row) for row in by_name.get(key, []) if SET_ASIDE in row}
        if mates and any(row.get(SET_ASIDE) == EXCLUDED for row in group):
            excluded.append(group[0]["station"])
        group = [row for row in group if SET_ASIDE not in row]
        own = [row for row in mates if name_key(row.get(ON_THE_MAP, "")) == key] or mates
        moved += _move(own, mates, group)
        pairs = [(old, new) for new in group for old in mates if _is_near(old, new)]
        if mates and group and not pairs:
            gone |= set(map(id, own))
            changes.replaced.append(name := own[0].get(ON_THE_MAP) or own[0]["station"])
            displaced.append(f"{name} ({_apart(own[0], group[0])} away: {values_in_words(own)})")
            continue
        if len(places := {(old["lat"], old["lon"]) for old in mates if "lat" in old}) > 1:
            for new in (row for row in group if "lat" not in row):
                raise InputError(
                    f"{new[PLACE]}: the map has {len(places)} stations called {new['station']}. "
                    "Give the row the position of one."
                )
        gone |= {id(old) for old, new in pairs if supersede(old, new, losses)}
        for hole in (row for row in group if row[FILE] not in tables):
            yield_to_stated_vs30(hole, [row for row in (*mates, *group) if _is_near(row, hole)])
        changes.replaced += [old[ON_THE_MAP] for old, _ in pairs if ON_THE_MAP in old]
        known = {id(new) for old, new in pairs if ON_THE_MAP in old}
        changes.added += [row["station"] for row in group if id(row) not in known and "lat" in row]
    changes.added = list(dict.fromkeys(changes.added))
    changes.replaced = list(dict.fromkeys(changes.replaced))
    _report(moved, displaced, excluded)
    losses.report()
    return gone


def _move(own: list[Row], mates: list[Row], news: list[Row]) -> list[str]:
    """Take a station's `own` rows to the one position that the new rows give, and say how far.

    New measurements far away may be of other ground, so they move nothing.
    """
    olds, placed = ([row for row in rows if "lat" in row] for rows in (mates, news))
    if not olds or len({(row["lat"], row["lon"]) for row in placed}) != 1:
        return []
    new = placed[0]
    moving = [old for old in olds if _is_near(old, new)]
    if not moving:
        moving = [old for old in own if "lat" in old]
        is_far = any(_distance_km(old, new) > _OTHER_GROUND_KM for old in moving)
        if is_far and not is_same_ground(own, placed):
            return []
    if not moving or _distance_km(moving[0], new) <= SAME_POSITION_KM:
        return []
    said = f"{moving[0].get(ON_THE_MAP) or moving[0]['station']} ({_apart(moving[0], new)})"
    for old in moving:
        old |= {"lat": new["lat"], "lon": new["lon"]}
    return [said]


def _apart(old: Row, new: Row) -> str:
    km = _distance_km(old, new)
    return f"{1000 * km:.0f} m" if km < 1 else f"{km:,.1f} km"


def _report(moved: list[str], displaced: list[str], excluded: list[str]) -> None:
    if moved:
        warn(f"These stations moved, with their measurements and logs: {listed(moved)}.")
    if displaced:
        warn(
            "New measurements far from the stations of their names "
            f"replace them, so these values are lost: {listed(displaced)}. Other stations need "
            "other names. To move a station, give only its name and position.",
            Gravity.DROPPED,
        )
    if excluded:
        warn(
            f"The new corrections exclude {listed(excluded)}, which the map still has. "
            "Take them out with --remove.",
            Gravity.UNSAFE,
        )


def _is_near(old: Row, new: Row) -> bool:
    """A row with no position is taken to be where its namesake is."""
    if "lat" not in old or "lat" not in new:
        return True
    return _distance_km(old, new) <= _NEAR_KM


def _distance_km(old: Row, new: Row) -> float:
    ends_km = earth_centred_km([old["lon"], new["lon"]], [old["lat"], new["lat"]])
    return float(np.linalg.norm(ends_km[0] - ends_km[1]))
