"""One hole's rows to its layers of Vs, from velocities or from travel times."""

import math

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.numeric import Array
from microzone.site.downhole import profile_from_times
from microzone.site.profiles import Profile
from microzone.site.soil import Soil
from microzone.stations.boreholes.rows import GAP_M, Rows, neighbours
from microzone.stations.boreholes.strata import soil_between

_THICKEST_FILLED_M = 3.0
# A layer is suspect at this many times both its neighbours' Vs, or this many times under both.
_SLIP_FACTOR = 4.0
_HARD_ROCK_MS = 2500.0


def vs_layers(rows: Rows) -> tuple[Profile, Soil]:
    """The layers, and the soil that their rows describe."""
    if (top := rows.given("top")) is not None and rows.given("bottom") is not None:
        rows = rows.only(np.argsort(top, kind="stable")) if (np.diff(top) < 0).any() else rows
    blank = np.isnan(rows.columns["vs"])
    has_depths = rows.given("top", "bottom", "depth") is not None
    if blank.any() and has_depths and rows.given("refused", "qc") is not None:
        bad = np.isin(rows.numbers, [row for row, _ in rows.faults.left_out])
        rows = rows.only(~blank | bad & (rows.given("top") is not None))  # the rest are tests
    thickness, vs = _thickness_m(rows), rows.columns["vs"]
    if not (layers := thickness > 0).all():
        _check_empty_layers(rows, thickness)
        rows, thickness, vs = rows.only(layers), thickness[layers], vs[layers]
    bases_m = np.cumsum(thickness)
    soil = soil_between(rows, np.append(0, bases_m[:-1]), bases_m)
    if np.isnan(vs).any():
        vs = _without_gaps(rows, thickness)
        rows, thickness = rows.only(slice(len(vs))), thickness[: len(vs)]
    _doubt_slips(rows, vs)
    ends = [end for key in ("vs_low", "vs_high") if (end := rows.given(key)) is not None]
    ranged = len(ends) == 2 and np.isfinite(ends).all()
    if ends and not ranged:
        warn(f"{rows.name}: its range is not used. Give every layer both vs_low and vs_high.")
    columns = thickness, vs, *(ends if ranged else ())
    try:
        return Profile(*(tuple(values.tolist()) for values in columns)), soil
    except InputError as error:
        raise InputError(f"{rows.name}: {error}") from None


def _check_empty_layers(rows: Rows, thickness_m: Array) -> None:
    """A log drawn as steps repeats each depth, and loses no Vs by it. Any other must not."""
    vs = rows.columns["vs"]
    beneath = 0 if _top_m(rows) is None else vs[-1]
    repeats = np.diff(vs, prepend=0) * np.diff(vs, append=beneath) == 0
    rows.refuse(
        ~(thickness_m >= 0) | ((thickness_m == 0) & ~repeats & ~np.isnan(vs)),
        "every layer needs a thickness above 0, or a depth, and depths must increase down the "
        "table.",
    )
    if not thickness_m.any():
        raise InputError(f"{rows.name} has no layer with a thickness. Add a bottom column.")


def _without_gaps(rows: Rows, thickness_m: Array) -> Array:
    """A thin layer with no Vs takes its slower neighbour's. A thick one ends the log."""
    vs = rows.columns["vs"]
    around = np.pad(vs, 1, constant_values=np.nan)
    filled = np.where(thickness_m <= _THICKEST_FILLED_M, np.fmin(around[:-2], around[2:]), np.nan)
    filled = np.where(np.isnan(vs), filled, vs)
    gaps = np.isnan(filled)
    rows.refuse(gaps & (np.arange(len(vs)) == 0), "no Vs. Give every layer one.")
    count = int(gaps.argmax()) if gaps.any() else len(vs)
    for at in np.flatnonzero(np.isnan(vs[: count + 1])):
        fate = "so the log ends above it" if at == count else "so it takes its slower neighbour's"
        rows.faults.left_out[rows.numbers[at], f"the layer has no Vs, {fate}"] = None
    return filled[:count]


def _doubt_slips(rows: Rows, vs: Array) -> None:
    if len(vs) < 2 or vs.max() < _SLIP_FACTOR * vs.min():
        return
    around = neighbours(vs)
    high = vs > _SLIP_FACTOR * np.maximum(*around)
    low = vs * _SLIP_FACTOR < np.minimum(*around)
    high[0] &= not low[1]
    low[-1] &= not high[-2]
    # Soft ground at the top and rock at the base are usual, but not the hardest rock under mud.
    high[-1], low[0] = vs[-1] > max(_HARD_ROCK_MS, 10 * vs[-2]), False
    rows.doubt(high | low, "Vs", vs)


def layers_from_times(rows: Rows) -> Profile:
    """The layers between a downhole test's picks."""
    if (depth_m := rows.given("depth", "bottom", "top")) is None:
        raise InputError(f"{rows.name} needs a column of depth beside its travel times.")
    if (offsets_m := rows.given("source_offset")) is None:
        warn(
            f"{rows.name} has no source_offset, so its times are taken as vertical. That reads "
            "soft near the surface."
        )
    picks = Rows(
        rows.name,
        rows.numbers,
        {"depth": depth_m, "time": rows.columns["travel_time"]},
        rows.faults,
    )
    picks = picks.only(~np.isnan(picks.columns["time"]))
    picks = picks.without(~(picks.columns["depth"] > 0), "a travel time with no depth")
    picks = picks.only(np.argsort(picks.columns["depth"], kind="stable"))
    offset_m = 0.0 if offsets_m is None else float(np.nanmedian(offsets_m))
    try:
        profile, kept = profile_from_times(picks.columns["depth"], picks.columns["time"], offset_m)
    except InputError:
        raise InputError(
            f"{rows.name}: no travel time fits any ground. Check their unit."
        ) from None
    picks.without(~kept, "its travel time does not rise with depth as its neighbours' do")
    return profile


def _top_m(rows: Rows) -> Array | None:
    """A lone column of depths holds tops if it starts at 0, and otherwise bases."""
    top, depth = rows.given("top"), rows.given("depth")
    return depth if top is None and depth is not None and depth[0] == 0 else top


def _thickness_m(rows: Rows) -> Array:
    top, bottom, stated = _top_m(rows), rows.given("bottom"), rows.given("thickness")
    if bottom is None and top is not rows.given("depth"):
        bottom = rows.given("depth")
    if top is not None and top[0] != 0:
        raise InputError(f"{rows.name} starts at {top[0]:g} m. Give a layer from the surface.")
    overlap = "a gap or an overlap. Start each layer where the one above it ends."
    if stated is not None or (top is None and bottom is None and "thickness" in rows.columns):
        thickness = np.where(rows.columns["thickness"] == 0, np.nan, rows.columns["thickness"])
        if top is not None and len(top) > 1 and np.isnan(thickness[0]):
            # The first row marks the surface, so the depths under it are bases.
            thickness[0], top, bottom = 0, None, top
        # Generous, since thicknesses and depths are rounded apart.
        if top is not None:
            rows.refuse(np.abs(np.diff(top) - thickness[:-1]) > 10 * GAP_M, overlap)
        elif bottom is not None:
            rows.refuse(np.diff(bottom) < 0, overlap)
            if rows.given("bottom") is not None or abs(bottom[0] - thickness[0]) < GAP_M:
                rows.refuse(np.abs(np.diff(bottom, prepend=0) - thickness) > 10 * GAP_M, overlap)
    elif bottom is not None:
        if top is not None:
            rows.refuse(np.abs(top[1:] - bottom[:-1]) > GAP_M, overlap)
        thickness = np.diff(bottom, prepend=0)
    elif top is not None:
        vs = rows.columns["vs"]
        rows.refuse(np.diff(top) < 0, "depths must increase down the table.")
        if top[-1] < 30 and len(top) > 1 and vs[-1] != vs[-2]:
            warn(
                f"{rows.name} is taken to end at {top[-1]:g} m, the top of its last layer. "
                "Add a bottom column to say how deep that layer goes.",
                Gravity.ASSUMED,
            )
        thickness = np.diff(top, append=top[-1])
    else:
        raise InputError(f"{rows.name} needs a column of thickness or depth beside its Vs.")
    if np.isnan(thickness[-1]):
        thickness[-1] = math.inf
    return thickness
