"""One hole's rows to its standard penetration tests, or to its cone's readings."""

import numpy as np

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.site.cone import ConeLog
from microzone.site.spt import DRIVE_M, SptLog
from microzone.stations.boreholes.rows import GAP_M, Rows, neighbours

# A count is suspect at this many times both its neighbours', and this many blows more.
_SLIP_FACTOR, _SLIP_BLOWS = 5, 45
_REFUSAL_CODES = (99, 100)
# A last depth is suspect after a step of this many times the hole's widest, and this long.
_LEAP_FACTOR, _LEAP_M = 4, 10.0
_LEAST_PEAK_KPA = 80.0  # of a cone's tip; few pass as many MPa
_LEAST_FRICTION_RATIO = 0.0005  # over most of a sounding; clean sand has ten times this


def depth_ranges(rows: Rows) -> tuple[Array, Array] | None:
    """Each row's top and bottom, which are equal where it gives one depth."""
    top, bottom = rows.given("top", "depth", "bottom"), rows.given("bottom", "depth", "top")
    if (thickness := rows.given("thickness")) is not None and top is None:
        bottom = np.cumsum(thickness)
        top = bottom - thickness
    elif thickness is not None and top is not None and top is bottom:
        if top[0] == 0 or rows.given("top") is not None:
            bottom = top + thickness
        elif abs(top[0] - thickness[0]) < GAP_M:
            top = top - thickness
    if top is None or bottom is None:
        return None
    return np.fmin(top, bottom), np.fmax(top, bottom)


def spt_tests(rows: Rows) -> SptLog | None:
    """The tests in order of depth. Of two on the same ground, the one with fewer blows stays."""
    if (ranges := depth_ranges(rows)) is None:
        raise InputError(f"{rows.name} needs a column of depth beside its blow counts.")
    own = {key: rows.columns[key] for key in ("counted", "drive", "refused")}
    own |= {"top": ranges[0], "bottom": ranges[1]}
    own["energy"] = rows.columns.get("energy_ratio", np.full(len(rows.numbers), np.nan))
    own["normalised"] = rows.columns.get("normalised", np.full(len(rows.numbers), np.nan))
    rows = Rows(rows.name, rows.numbers, own, rows.faults)
    if not (tested := ~np.isnan(own["refused"])).all():
        rows = rows.only(tested)
    rows = rows.without(np.isnan(rows.columns["top"]), "a blow count with no depth")
    if not len(rows.numbers):
        return None
    if _overlapping(rows).any():
        rows = _in_order(rows)
    log = _log(rows)
    _doubt_high_counts(rows, log)
    _doubt_last_depth(rows)
    return log


def _log(rows: Rows) -> SptLog:
    top, bottom, counted, drive, refused, energy = (
        rows.columns[key] for key in ("top", "bottom", "counted", "drive", "refused", "energy")
    )
    if (stated := ~np.isnan(energy)).any() and np.ptp(energy[stated]) == 0:
        energy = np.full(len(top), energy[stated][0])  # said once, it holds for the hole
    normalised = rows.columns["normalised"] == 1
    return SptLog(top, bottom, counted, drive, refused == 1, energy, rows.numbers, normalised)


def _overlapping(rows: Rows) -> Array:
    top, bottom = rows.columns["top"], rows.columns["bottom"]
    return (top[1:] < bottom[:-1] - GAP_M) | (bottom[1:] <= bottom[:-1])


def _in_order(rows: Rows) -> Rows:
    top = rows.columns["top"]
    # A row that was added at the end is no slip. One deeper than the very next row may be.
    if len(top) > 2:
        stray = (top[1:-1] > top[2:]) & (top[:-2] < top[2:]) & (np.diff(rows.numbers)[1:] == 1)
        stray[-1] = False
        rows.doubt(np.pad(stray, 1), "depth", top)
    rows = rows.only(np.lexsort((rows.columns["bottom"], top)))
    while (twice := np.flatnonzero(_overlapping(rows))).size:
        pair = twice[0] + np.arange(2)
        stiffer, softer = pair[np.argsort(_log(rows).blows[pair], kind="stable")[::-1]]
        why = f"this test overlaps that of row {rows.numbers[softer]}, which is used"
        rows = rows.without(np.arange(len(rows.numbers)) == stiffer, why)
    return rows


def _doubt_high_counts(rows: Rows, log: SptLog) -> None:
    if len(log.counted) < 3 or not (log.counted > _SLIP_BLOWS).any():
        return
    higher = np.maximum(*neighbours(log.blows if log.refused.any() else log.counted))
    high = (log.counted > _SLIP_FACTOR * higher) & (log.counted > higher + _SLIP_BLOWS)
    if not high.any():
        return
    high &= (log.drive_m == DRIVE_M) & ~np.isin(log.counted, _REFUSAL_CODES)
    high[-1] &= log.counted[-1] > max(_REFUSAL_CODES)  # a hole often ends where it turns hard
    rows.doubt(high, "N", log.counted)


def _doubt_last_depth(rows: Rows) -> None:
    """One digit too many there would make a short hole pass for a deep one."""
    bottom_m = rows.columns["bottom"]
    steps_m = np.diff(bottom_m)
    if len(steps_m) > 1 and steps_m[-1] > max(_LEAP_FACTOR * steps_m[:-1].max(), _LEAP_M):
        rows.doubt(bottom_m == bottom_m[-1], "depth", bottom_m)


def cone_readings(rows: Rows) -> ConeLog | None:
    """The readings that have a depth and a tip resistance, in order of depth."""
    if (depth_m := rows.given("depth", "bottom", "top")) is None:
        raise InputError(f"{rows.name} needs a column of depth beside its cone readings.")
    blank = np.full(len(depth_m), np.nan)
    own = {key: rows.columns.get(key, blank) for key in ("qc", "fs", "u2")}
    ratios = rows.given("area_ratio")
    rows = Rows(rows.name, rows.numbers, own | {"depth": depth_m}, rows.faults)
    rows = rows.only(~np.isnan(own["qc"]))
    rows = rows.without(np.isnan(rows.columns["depth"]), "a cone reading with no depth")
    rows = rows.only(np.argsort(rows.columns["depth"], kind="stable"))
    repeated = np.diff(rows.columns["depth"], prepend=-1) == 0
    rows = rows.without(repeated, "a second cone reading at one depth")
    if not len(rows.numbers):
        return None
    depth_m, qc_kpa, fs_kpa, u2_kpa = (rows.columns[key] for key in ("depth", "qc", "fs", "u2"))
    _check_units(rows.name, qc_kpa, fs_kpa)
    area_ratio = np.nan if ratios is None else float(np.nanmax(ratios))
    return ConeLog(depth_m, qc_kpa, fs_kpa, u2_kpa, area_ratio, rows.numbers)


def _check_units(name: str, qc_kpa: Array, fs_kpa: Array) -> None:
    """A tip in MPa under a header of kPa would make any sand pass for a soft clay."""
    if qc_kpa.max() < _LEAST_PEAK_KPA:
        raise InputError(
            f"{name}: qc is at most {qc_kpa.max():g} kPa, too low for a cone. Check its unit."
        )
    if np.mean((fs_kpa > qc_kpa) & (qc_kpa > 0)) > 0.5:
        raise InputError(f"{name}: fs is mostly above qc, as in no soil. Check the units of both.")
    sound = (fs_kpa > 0) & (qc_kpa > 0)
    ratios = fs_kpa[sound] / qc_kpa[sound]
    if sound.any() and np.median(ratios) < _LEAST_FRICTION_RATIO:
        raise InputError(
            f"{name}: fs is about {100 * np.median(ratios):.2g}% of qc, too low for any soil. "
            "Check its unit, and give a friction ratio in %."
        )
