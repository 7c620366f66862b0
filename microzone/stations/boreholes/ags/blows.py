"""A row of the group ISPT as a log sheet has it: N, a partial drive such as 50/265mm, or R."""

import math
import re

from microzone.stations.boreholes.ags.groups import Row, number

_INCREMENT_MM, _SEATING_MM, _DRIVE_MM = 75, 150, 300
_SEATING_BLOWS, _STOPPING_BLOWS = 25, 50  # at which a crew ends each drive
_REFUSAL = "R"
_COUNTS = r"([\d, ]*)(?:for ?(\d+) ?mm)? ?"
_BOTH_DRIVES = re.compile(rf"\({_COUNTS}/{_COUNTS}\)")
_ONE_DRIVE = re.compile(r"(?:n ?= ?)?(\d+) ?(?:blows? ?)?(?:for|/) ?(\d+) ?mm\b")


def blow_count(test: Row) -> str:
    """The increments are the surest, then ISPT_NVAL, then the free text. Empty for no result.

    >>> blow_count({"ISPT_REP": "N>50 (5,6/10,12,14,14 for 40mm)"})
    '50/265mm'
    """
    if counted := _from_increments(test):
        return counted
    reported = test.get("ISPT_REP", "").lower()[:100]
    drive, stated = _reported_drive(reported), number(test, "ISPT_NVAL")
    if 0 < stated < _STOPPING_BLOWS:
        return test["ISPT_NVAL"]
    # A test that was stopped needs the length of its drive, which ISPT_NVAL does not give.
    if drive:
        return drive
    for heading in ("ISPT_NVAL", "ISPT_MAIN"):
        if (blows := number(test, heading)) > 0:
            return _over(blows, _main_drive_mm(test))
    if _stopped_in_seating(test):
        return _REFUSAL
    if test.get("ISPT_NVAL"):
        return test["ISPT_NVAL"]
    if (both := _BOTH_DRIVES.search(reported)) and not _counts(both[3]):
        stated_too = re.match(r"\D*[1-9]", reported[: both.start()])
        return reported[: both.start()] if stated_too else ""
    return re.sub(r"\(.*\)", "", reported).strip() or reported or test.get("ISPT_MAIN", "")


def _over(blows: float, drive_mm: float) -> str:
    return f"{blows:g}" if drive_mm == _DRIVE_MM else f"{blows:g}/{drive_mm:g}mm"


def _increments(test: Row, numbers: range) -> list[tuple[float, float]]:
    """Blows and millimetres, down to the last increment that has a count."""
    pairs = [(number(test, f"ISPT_INC{n}"), number(test, f"ISPT_PEN{n}")) for n in numbers]
    while pairs and math.isnan(pairs[-1][0]):
        pairs.pop()
    return pairs


def _from_increments(test: Row) -> str:
    # Where increments are 150 mm long, the first alone seats the sampler.
    first = 2 if number(test, "ISPT_PEN1") >= _SEATING_MM else 3
    main = [pair for pair in _increments(test, range(first, 7)) if not all(map(math.isnan, pair))]
    blows = sum(count for count, _ in main if not math.isnan(count))
    drive_mm = sum(length for _, length in main)
    mistyped = any(
        test.get(heading) and not number(test, heading) >= 0
        for heading in (f"ISPT_INC{n}" for n in range(first, 7))
    )
    if math.isnan(drive_mm) and len(main) == _DRIVE_MM // _INCREMENT_MM:
        is_stopped = blows >= _STOPPING_BLOWS
        has_more = test.get("ISPT_REP") or test.get("ISPT_NPEN")
        drive_mm = math.nan if is_stopped and has_more else _DRIVE_MM
    if mistyped or not drive_mm > 0:
        return ""
    # Increments that are left blank after a few blows were noughts, or were not copied.
    unfinished = drive_mm < _DRIVE_MM and main[-1][1] >= _INCREMENT_MM
    if unfinished and number(test, "ISPT_NVAL") < _STOPPING_BLOWS:
        return ""
    return _over(blows, drive_mm)


def _stopped_in_seating(test: Row) -> bool:
    seating = _increments(test, range(1, 3))
    blows = sum(count for count, _ in seating if count > 0) or number(test, "ISPT_SEAT")
    return blows >= _SEATING_BLOWS or (blows > 0 and number(test, "ISPT_NPEN") < _SEATING_MM)


def _main_drive_mm(test: Row) -> float:
    """ISPT_NPEN should include the seating drive, but up to 300 mm it is as often without it.

    The longer drive is the softer ground, so that is taken.
    """
    total_mm = number(test, "ISPT_NPEN")
    if not total_mm >= 0:
        return _DRIVE_MM
    return total_mm if total_mm <= _DRIVE_MM else min(total_mm - _SEATING_MM, _DRIVE_MM)


def _counts(text: str) -> list[int]:
    return [int(count) for count in re.findall(r"\d+", text)]


def _reported_drive(reported: str) -> str:
    """The main drive in a text such as `50 (5,6/50 for 240mm)` or `50 blows for 200mm`."""
    if both := _BOTH_DRIVES.search(reported):
        seating, main = _counts(both[1]), _counts(both[3])
        last_mm = float(both[4] or _INCREMENT_MM)
        if seating and (sum(seating) >= _SEATING_BLOWS or both[2]) and not sum(main):
            return _REFUSAL if not main or not last_mm else "0"
        if both[4] and main:
            is_whole = len(main) == 1 or last_mm > _INCREMENT_MM
            return _over(sum(main), last_mm + (0 if is_whole else _INCREMENT_MM * (len(main) - 1)))
        if len(main) > 1 and sum(main) >= _STOPPING_BLOWS and "," in both[3].strip()[-1:]:
            return _over(sum(main), _INCREMENT_MM * len(main))
    if one := _ONE_DRIVE.match(reported):
        return _over(int(one[1]), int(one[2]))
    return ""
