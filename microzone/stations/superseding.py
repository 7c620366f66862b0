"""What a new row takes from an old row of its station, and what goes with each value."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.site.evidence import KINDS
from microzone.site.profiles import vs30_from_profile
from microzone.site.quantities import LIQUEFACTION
from microzone.stations.analyses import OF_AN_ANALYSIS, warn_of_dropped
from microzone.stations.assessments import OF_AN_ASSESSMENT
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import (
    AMPLIFICATIONS,
    ANALYSED_VS30,
    CURVE,
    DEPTH_BOUNDS,
    LOG,
    NO_PEAK,
    OF_A_VS30,
    OF_THE_INPUT,
    UNRESOLVED,
    listed,
)
from microzone.stations.inputs import hole_record

Row = dict[Any, Any]  # with no blank cells

_CLASSES = ("class2800", "class_given", "class2800_given")
_PEAKS = ("fpeak", "f0", NO_PEAK)
_OF_A_PEAK = ("fpeak", "f0", "a0", "kg", "sesame", "peaks", NO_PEAK, UNRESOLVED)
_ALONE = ("a0", "kg", "bedrock_depth", "water_table")
_VALUES = ("vs30", *_CLASSES, *_PEAKS, UNRESOLVED, *_ALONE, *AMPLIFICATIONS, *LIQUEFACTION, LOG)
_LOG_METHODS = {"vs": "measured", "spt": "spt"}
_NEVER_COPIED = {"station", "lat", "lon", "synthetic", *OF_THE_INPUT}
_NUMBERS = ("vs30", "fpeak", "f0", *_ALONE, *LIQUEFACTION)
_SAME = 1e-3  # a table may have rounded a value


@dataclass
class Losses:
    """What the new rows cost or could not change, by station, to be said once."""

    weaker: list[str] = field(default_factory=list)
    heights: list[str] = field(default_factory=list)
    depths: list[str] = field(default_factory=list)
    analyses: list[str] = field(default_factory=list)
    assessments: list[str] = field(default_factory=list)

    def report(self) -> None:
        """Warn of each kind."""
        if self.weaker:
            warn(
                "These stations keep their Vs30, since the new evidence is weaker: "
                f"{listed(self.weaker)}. To replace one, give its name to --remove in the same "
                "update.",
                Gravity.UNSAFE,
            )
        for lost, owner in ((self.heights, "peak"), (self.depths, "log")):
            if lost:
                warn(
                    f"These values belonged to the old {owner}, and are dropped with it: "
                    f"{listed(lost)}. Give again any that still holds.",
                    Gravity.DROPPED,
                )
        if self.analyses:
            warn_of_dropped(self.analyses, "bedrock_depth or water_table")
        if self.assessments:
            warn(
                "These results of liquefaction are dropped, since the station has a new log, water "
                f"table, depth to rock or LPI: {listed(self.assessments)}. Run `microzone "
                "liquefaction` again, and add its result.",
                Gravity.UNSAFE,
            )


def supersede(old: Row, new: Row, losses: Losses) -> bool:
    """Take from the old row what the new one says again, and tell whether that emptied it."""
    had_values = _has_values(old)
    losses.weaker += _weaker(old, new)
    _correct(old, new, losses)
    if not had_values or _has_values(old):
        return False
    new |= {k: v for k, v in old.items() if k not in new and k not in _NEVER_COPIED}
    return True


def yield_to_stated_vs30(log_row: Row, rows: list[Row]) -> None:
    """Let a hole of `--logs` give way to its station's stated Vs30, as it does in a build."""
    for row in rows:
        if "vs30" in row and _stated_method(row) in _log_methods(log_row) and not _is_logged(row):
            log_row |= {name: row[name] for name in OF_A_VS30 if name in row}


def is_same_ground(olds: list[Row], news: list[Row]) -> bool:
    """Tell whether the new rows measure nothing, or repeat some old values and change none."""
    repeats = []
    for new in news:
        for name in _NUMBERS:
            if name in new and (had := [old[name] for old in olds if name in old]):
                repeats.append(np.isclose(had, new[name], rtol=_SAME).any())
        repeats += [_repeats_logs(old, new) for old in olds if _replaced_logs(old, new)]
    return all(repeats) if repeats else not any(map(_has_values, news))


def values_in_words(rows: list[Row]) -> str:
    """Name all that some rows measured, for a message."""
    words = []
    for row in rows:
        words += [f"{name} {row[name]:g}" for name in _NUMBERS if name in row]
        words += [f"{name} {row[name]}" for name in _CLASSES if name in row]
        words += [f"its {log} log" for log in sorted(_logs(row))]
        if row.get(NO_PEAK):
            words.append("its flat curve")
        if _is_analysed(row):
            words.append("its site response")
    return ", ".join(dict.fromkeys(words)) or "no values"


def _has_values(row: Row) -> bool:
    return any(name in row for name in _VALUES)


def _is_analysed(row: Row) -> bool:
    return any(name in row for name in AMPLIFICATIONS)


def _stated_method(row: Row) -> str | None:
    if "vs30" in row:
        return row.get("vs30_method", "measured")
    return "class" if any(name in row for name in _CLASSES) else None


def _logs(row: Row) -> set[str]:
    return row[LOG].logs if isinstance(row.get(LOG), Hole) else set()


def _log_methods(row: Row) -> set[str]:
    return {method for log, method in _LOG_METHODS.items() if log in _logs(row)}


def _replaced_logs(old: Row, new: Row) -> set[str]:
    return old[LOG].clashes(new[LOG]) if _logs(old) and _logs(new) else set()


def _repeats_logs(old: Row, new: Row) -> bool:
    had, given = hole_record(old[LOG]), hole_record(new[LOG])
    return all(repr(had[log]) == repr(given[log]) for log in _replaced_logs(old, new))


def _is_logged(row: Row) -> bool:
    """Whether its Vs30 is one that we took from a log and wrote in a table, and nobody edited."""
    if "profile_method" not in row:
        return False
    if "vs30" not in row or "vs" not in _logs(row) or _stated_method(row) != "measured":
        return True
    try:
        return bool(np.isclose(vs30_from_profile(row[LOG].vs)[0], row["vs30"], rtol=_SAME))
    except InputError:
        return False


def _methods(row: Row) -> set[str]:
    """Each kind of evidence that a row has of Vs30. One from its peak belongs to the peak."""
    return {_stated_method(row) or "peak", *_log_methods(row)} - {"peak"}


def _weaker(old: Row, new: Row) -> list[str]:
    had, given = (sorted(_methods(row), key=lambda m: KINDS[m].rank) for row in (old, new))
    if had and given and KINDS[had[0]].rank < KINDS[given[0]].rank:
        return [f"{old['station']} ({had[0]}, beside {given[0]})"]
    return []


def _correct(old: Row, new: Row, losses: Losses) -> None:
    for target, source in ((old, new), (new, old)):
        target |= {axis: source[axis] for axis in ("lat", "lon") if axis in source}
    if _is_analysed(old) and not _is_analysed(new) and _changes_a_depth(old, new):
        _drop(old, *OF_AN_ANALYSIS, ANALYSED_VS30)
        losses.analyses.append(old["station"])
    _correct_assessment(old, new, losses)
    _correct_peaks(old, new, losses)
    _drop_depths_of_log(old, new, losses)
    _correct_vs30(old, new)
    for name in _ALONE:
        if name in new:
            _drop(old, name)
    if _is_analysed(new):
        _drop(old, *OF_AN_ANALYSIS, ANALYSED_VS30)
    if CURVE in new:
        _drop(old, CURVE, "curve")
    described = {*_VALUES, *OF_A_VS30, "profile", *_NEVER_COPIED}
    for name in (new.keys() & old.keys()) - described:
        if not name.startswith(tuple(f"{value}_" for value in _VALUES)):
            old[name] = new[name]  # the user's own columns, and `calibrate`


def _correct_assessment(old: Row, new: Row, losses: Losses) -> None:
    """An assessment goes whole: for a new LPI, or when the ground that it came from changes."""
    if not old.keys() & set(LIQUEFACTION):
        return
    new_tests = bool(_replaced_logs(old, new) - {"vs"}) and not _repeats_logs(old, new)
    if "lpi" in new or new_tests or _changes_a_depth(old, new):
        if lost := {name: old[name] for name in LIQUEFACTION if name in old and name not in new}:
            losses.assessments.append(f"{old['station']} ({values_in_words([lost])})")
        _drop(old, *OF_AN_ASSESSMENT)
    elif "settlement_cm" in new:
        _drop(old, *(("settlement_cm",) if "lpi" in old else OF_AN_ASSESSMENT))


def _reached_m(row: Row, depth: str) -> float:
    """The depth to rock or water that an analysis of this row takes. A bound gives none."""
    if depth in row and row.get(DEPTH_BOUNDS[depth]) is not True:
        return float(row[depth])
    rock = row[LOG].logged_rock if depth == "bedrock_depth" and _logs(row) else None
    return rock.depth_m if rock and rock.reached else np.inf


def _changes_a_depth(old: Row, new: Row) -> bool:
    given = [depth for depth in DEPTH_BOUNDS if depth in new]
    return not all(np.isclose(_reached_m(old, x), _reached_m(new, x), rtol=_SAME) for x in given)


def _drop_depths_of_log(old: Row, new: Row, losses: Losses) -> None:
    """The water or rock that a log's own sheet gave goes with the last of the hole's tests."""
    replaced = _replaced_logs(old, new)
    if not replaced or _logs(old) - replaced - {"soil"} or _repeats_logs(old, new):
        return
    for depth in DEPTH_BOUNDS:
        if depth in old and depth not in new and old[depth] == old[LOG].cells.get(depth):
            losses.depths.append(f"{old['station']} ({depth} {old[depth]:g})")
            _drop(old, depth)


def _correct_peaks(old: Row, new: Row, losses: Losses) -> None:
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
    gone = {"f0"} if stays == "fpeak" else {name for name in _OF_A_PEAK if name != stays}
    if "a0" not in new:
        if not changed:
            gone -= {"a0", "kg"}
        heights = {name: old[name] for name in gone & {"a0", "kg"} & old.keys() - new.keys()}
        if heights:
            losses.heights.append(f"{old['station']} ({values_in_words([heights])})")
    _drop(old, *gone)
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
    """A stated Vs30 replaces one of its method. A log replaces only what a log gave."""
    stated, logged = _stated_method(old), _is_logged(old)
    replaced = _replaced_logs(old, new) & _LOG_METHODS.keys()
    if replaced and not _repeats_logs(old, new):
        _note_analysed_vs30(old, np.inf)
    states = None if _logs(new) and _is_logged(new) else _stated_method(new)
    if (stated and stated == states) or (logged and (replaced or stated in _methods(new))):
        _drop_vs30(old)
        if stated == "inversion" or isinstance(old.get(LOG), dict):
            _drop(old, LOG, "profile")
    if _logs(old) and _logs(new):
        old[LOG] = old[LOG].corrected_by(new[LOG])
        if not old[LOG].logs:
            _drop(old, LOG, "profile")
    if "vs30" in new and states in _log_methods(old):
        # The log stays to be shown, and gives way to the value as it does in one row.
        _drop_vs30(old)
        old |= {name: new[name] for name in OF_A_VS30 if name in new}


def _note_analysed_vs30(row: Row, vs30_ms: float) -> None:
    """An analysis remembers the Vs30 that it came from. None has an infinite one."""
    if _is_analysed(row):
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
