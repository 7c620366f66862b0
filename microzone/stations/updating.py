"""Old and new evidence as one. A new row corrects what an old one of its name said of that kind."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.geography.positions import earth_centred_km
from microzone.site.evidence import KINDS
from microzone.stations.account import EXCLUDED
from microzone.stations.analyses import OF_AN_ANALYSIS
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import (
    AMPLIFICATIONS,
    ANALYSED_VS30,
    CURVE,
    FILE,
    LOG,
    NO_PEAK,
    OF_A_VS30,
    OF_THE_INPUT,
    ON_THE_MAP,
    PLACE,
    SET_ASIDE,
    UNRESOLVED,
    listed,
)
from microzone.stations.inputs import Inputs, typed
from microzone.tables import name_key
from microzone.tables.text import partner_keys

Row = dict[Any, Any]  # with no blank cells

_MOVED_KM = 0.1
_CLASSES = ("class2800", "class_given", "class2800_given")
_PEAKS = ("fpeak", "f0", NO_PEAK)
_OF_A_PEAK = ("fpeak", "f0", "a0", "kg", "sesame", "peaks", NO_PEAK, UNRESOLVED)
_ALONE = ("a0", "kg", "bedrock_depth", "water_table")
_VALUES = ("vs30", *_CLASSES, *_PEAKS, UNRESOLVED, *_ALONE, *AMPLIFICATIONS, LOG)
_LOG_METHODS = {"vs": "measured", "spt": "spt"}
_NEVER_COPIED = {"station", "lat", "lon", "synthetic", *OF_THE_INPUT}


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
    gone = _correct_all(rows, news, changes)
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


def _correct_all(rows: list[Row], news: list[Row], changes: Changes) -> set[int]:
    """Change the old rows in place, and return the `id` of each that has nothing left to say."""
    by_name = _by_name(rows)
    named = [row for row in news if "station" in row]
    keys = [name_key(row["station"]) for row in named]
    partners = partner_keys(keys, by_name, dashes=any(LOG in row for row in named))
    groups: dict[str, list[Row]] = {}
    for key, row in zip(keys, named, strict=True):
        groups.setdefault(partners.get(key, key), []).append(row)

    gone: set[int] = set()
    moved, weaker, excluded = [], [], []
    for key, group in groups.items():
        mates = [row for row in by_name.get(key, []) if SET_ASIDE not in row]
        gone |= {id(row) for row in by_name.get(key, []) if SET_ASIDE in row}
        if mates and any(row.get(SET_ASIDE) == EXCLUDED for row in group):
            excluded.append(group[0]["station"])
        group = [row for row in group if SET_ASIDE not in row]
        pairs = [(old, new) for new in group for old in mates if _is_near(old, new)]
        if mates and group and not pairs:
            own = [row for row in mates if name_key(row.get(ON_THE_MAP, "")) == key] or mates
            gone |= set(map(id, own))
            moved.append(own[0].get(ON_THE_MAP) or own[0]["station"])
            changes.replaced.append(moved[-1])
            continue
        if len(places := {(old["lat"], old["lon"]) for old in mates if "lat" in old}) > 1:
            for new in (row for row in group if "lat" not in row):
                raise InputError(
                    f"{new[PLACE]}: the map has {len(places)} stations called {new['station']}. "
                    "Give the row the position of one."
                )
        for old, new in pairs:
            had_values = _has_values(old)
            weaker += _weaker(old, new)
            _correct(old, new)
            if had_values and not _has_values(old):
                new |= {k: v for k, v in old.items() if k not in new and k not in _NEVER_COPIED}
                gone.add(id(old))
        changes.replaced += [old[ON_THE_MAP] for old, _ in pairs if ON_THE_MAP in old]
        known = {id(new) for old, new in pairs if ON_THE_MAP in old}
        changes.added += [row["station"] for row in group if id(row) not in known and "lat" in row]
    changes.added = list(dict.fromkeys(changes.added))
    changes.replaced = list(dict.fromkeys(changes.replaced))
    _report(moved, weaker, excluded)
    return gone


def _report(moved: list[str], weaker: list[str], excluded: list[str]) -> None:
    if moved:
        warn(
            f"These stations are now over {1000 * _MOVED_KM:.0f} m from where they were, so all "
            f"that the map knew of them is replaced: {listed(moved)}. If they are other "
            "stations, give them other names.",
            Gravity.DROPPED,
        )
    if weaker:
        warn(
            f"These stations keep their Vs30, since the new evidence is weaker: {listed(weaker)}. "
            "To replace one, give its name to --remove in the same update.",
            Gravity.UNSAFE,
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
    ends_km = earth_centred_km([old["lon"], new["lon"]], [old["lat"], new["lat"]])
    return bool(np.linalg.norm(ends_km[0] - ends_km[1]) <= _MOVED_KM)


def _has_values(row: Row) -> bool:
    return any(name in row for name in _VALUES)


def _stated_method(row: Row) -> str | None:
    if "vs30" in row:
        return row.get("vs30_method", "measured")
    return "class" if any(name in row for name in _CLASSES) else None


def _logs(row: Row) -> set[str]:
    return row[LOG].logs if isinstance(row.get(LOG), Hole) else set()


def _methods(row: Row) -> set[str]:
    """Each kind of evidence that a row has of Vs30. One from its peak belongs to the peak."""
    methods = {_stated_method(row) or "peak", *(_LOG_METHODS.get(log) for log in _logs(row))}
    return {method for method in methods if method and method != "peak"}


def _weaker(old: Row, new: Row) -> list[str]:
    had, given = (sorted(_methods(row), key=lambda m: KINDS[m].rank) for row in (old, new))
    if had and given and KINDS[had[0]].rank < KINDS[given[0]].rank:
        return [f"{old['station']} ({had[0]}, beside {given[0]})"]
    return []


def _correct(old: Row, new: Row) -> None:
    """Take from the old row what the new one says again."""
    for target, source in ((old, new), (new, old)):
        target |= {axis: source[axis] for axis in ("lat", "lon") if axis in source}
    _correct_peaks(old, new)
    _correct_vs30(old, new)
    for name in _ALONE:
        if name in new:
            _drop(old, name)
    if any(name in new for name in AMPLIFICATIONS):
        _drop(old, *OF_AN_ANALYSIS, ANALYSED_VS30)
    if CURVE in new:
        _drop(old, CURVE, "curve")
    described = {*_VALUES, *OF_A_VS30, "profile", *_NEVER_COPIED}
    for name in (new.keys() & old.keys()) - described:
        if not name.startswith(tuple(f"{value}_" for value in _VALUES)):
            old[name] = new[name]  # the user's own columns, and `calibrate`


def _correct_peaks(old: Row, new: Row) -> None:
    had, given = ({name for name in _PEAKS if name in row} for row in (old, new))
    if given:
        _drop(old, UNRESOLVED)
    if not (had and given and (had & given or NO_PEAK in had | given)):
        return
    # The other peak stays, if it was another and is still on its own side.
    stays = None
    if (
        had == {"fpeak", "f0"}
        and given == {"fpeak"}
        and old["f0"] < min(old["fpeak"], new["fpeak"])
    ):
        stays = "f0"
    if had == {"fpeak", "f0"} and given == {"f0"} and old["fpeak"] > max(old["f0"], new["f0"]):
        stays = "fpeak"
    changed = any(old.get(name) != new[name] for name in given)
    _drop(old, *(("f0",) if stays == "fpeak" else (name for name in _OF_A_PEAK if name != stays)))
    inverted = old.get("vs30_method") == "inversion" and old.get("inverted_from") == "hv"
    if inverted and changed:
        if new.get("vs30_method") != "inversion":
            warn(
                f"{old['station']} has a new peak, so its inversion is dropped. Run invert again.",
                Gravity.DROPPED,
            )
        _drop_vs30(old)
        _drop(old, LOG, "profile", "inverted_from")
        if "bedrock_depth_low" in old:
            _drop(old, "bedrock_depth")
    elif old.get("vs30_method") == "peak":
        _drop_vs30(old)


def _correct_vs30(old: Row, new: Row) -> None:
    stated, given = _stated_method(old), _methods(new)
    if stated in given or (stated and stated == _stated_method(new)):
        _drop_vs30(old)
        if stated == "inversion" or isinstance(old.get(LOG), dict):
            _drop(old, LOG, "profile")
    if _logs(old) and _logs(new):
        if old[LOG].clashes(new[LOG]) & _LOG_METHODS.keys():
            _note_analysed_vs30(old, np.inf)
        old[LOG] = old[LOG].corrected_by(new[LOG])
        if not old[LOG].logs:
            _drop(old, LOG, "profile")
    if "vs30" in new and _stated_method(new) in {_LOG_METHODS.get(log) for log in _logs(old)}:
        # The log stays to be shown, and gives way to the value as it does in one row.
        _drop_vs30(old)
        old |= {name: new[name] for name in OF_A_VS30 if name in new}


def _note_analysed_vs30(row: Row, vs30_ms: float) -> None:
    """An analysis remembers the Vs30 that it came from. None has an infinite one."""
    if any(name in row for name in AMPLIFICATIONS):
        row.setdefault(ANALYSED_VS30, vs30_ms)


def _drop_vs30(row: Row) -> None:
    _note_analysed_vs30(row, row.get("vs30", np.inf))
    for name in (*OF_A_VS30, *_CLASSES):
        row.pop(name, None)


def _drop(row: Row, *values: str) -> None:
    """Take out some values, and the columns that describe them, such as `fpeak_sigma`."""
    prefixes = tuple(f"{value}_" for value in values)
    for name in [name for name in row if name in values or str(name).startswith(prefixes)]:
        del row[name]
