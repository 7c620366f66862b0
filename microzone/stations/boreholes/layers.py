"""One hole's rows to its layers of Vs, or to its penetration tests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.numeric import Array
from microzone.site.profiles import Profile
from microzone.site.spt import SptLog
from microzone.stations.boreholes.fields import PROPERTIES
from microzone.stations.boreholes.hole import Properties

_GAP_M = 0.011


@dataclass(frozen=True)
class Rows:
    """One hole's columns, and the rows' numbers in the file that `name` leads to."""

    name: str
    numbers: Any
    columns: Mapping[str, Array] = field(default_factory=dict)

    def only(self, kept: Any) -> "Rows":
        return Rows(self.name, self.numbers[kept], {k: v[kept] for k, v in self.columns.items()})

    def given(self, *keys: str) -> Array | None:
        """The first of these columns that has a value in this hole."""
        found = (self.columns[key] for key in keys if key in self.columns)
        return next((values for values in found if not np.isnan(values).all()), None)

    def refuse(self, wrong: Any, problem: str) -> None:
        """`wrong` runs to the last row, and may leave out the first."""
        if wrong.any():
            raise InputError(f"{self.name}, row {self.numbers[-len(wrong) :][wrong][0]}: {problem}")

    def properties(self) -> Properties:
        return {one.name: v for one in PROPERTIES if (v := self.given(one.name)) is not None}


def vs_layers(rows: Rows) -> tuple[Profile, Properties]:
    blank = np.isnan(rows.columns["vs"])
    if rows.given("spt") is None:
        rows.refuse(blank, "no Vs. Give every layer one.")
    elif blank.any():  # such rows are there for their blow count
        if rows.given("top", "bottom", "depth") is None:
            rows.refuse(blank[:-1] & ~blank[1:], "no Vs in the layer above. Give every layer one.")
        rows = rows.only(~blank)
    thickness, vs = _thickness_m(rows), rows.columns["vs"]
    # A log drawn as steps repeats each depth, and loses no Vs by it.
    repeats = np.diff(vs, prepend=0) * np.diff(vs, append=vs[-1] * (_top_m(rows) is not None)) == 0
    rows.refuse(
        ~(thickness >= 0) | ((thickness == 0) & ~repeats),
        "every layer needs a thickness above 0, or a depth, and depths must increase down the "
        "table.",
    )
    if not (layers := thickness > 0).any():
        raise InputError(f"{rows.name} has no layer with a thickness. Add a bottom column.")
    rows = rows if layers.all() else rows.only(layers)
    ends = [end for key in ("vs_low", "vs_high") if (end := rows.given(key)) is not None]
    ranged = len(ends) == 2 and np.isfinite(ends).all()
    if ends and not ranged:
        warn(f"{rows.name}: its range is not used. Give every layer both vs_low and vs_high.")
    columns = thickness[layers], vs[layers], *(ends if ranged else ())
    try:
        return Profile(*(tuple(values.tolist()) for values in columns)), rows.properties()
    except InputError as error:
        raise InputError(f"{rows.name}: {error}") from None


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
            rows.refuse(np.abs(np.diff(top) - thickness[:-1]) > 10 * _GAP_M, overlap)
        elif bottom is not None:
            rows.refuse(np.diff(bottom) < 0, overlap)
            if rows.given("bottom") is not None or abs(bottom[0] - thickness[0]) < _GAP_M:
                rows.refuse(np.abs(np.diff(bottom, prepend=0) - thickness) > 10 * _GAP_M, overlap)
    elif bottom is not None:
        if top is not None:
            rows.refuse(np.abs(top[1:] - bottom[:-1]) > _GAP_M, overlap)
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


def spt_tests(rows: Rows) -> tuple[SptLog, Properties] | None:
    """The tests, and the properties of the layers that they give. None if they span no depth."""
    top, bottom = rows.given("top", "depth", "bottom"), rows.given("bottom", "depth", "top")
    if (thickness := rows.given("thickness")) is not None and top is None:
        bottom = np.cumsum(thickness)
        top = bottom - thickness
    elif thickness is not None and top is not None and top is bottom:
        if top[0] == 0 or rows.given("top") is not None:
            bottom = top + thickness
        elif abs(top[0] - thickness[0]) < _GAP_M:
            top = top - thickness
    if top is None or bottom is None:
        raise InputError(f"{rows.name} needs a column of depth beside its blow counts.")
    tested = ~np.isnan(rows.columns["spt"])
    rows, top, bottom = rows.only(tested), np.fmin(top, bottom), np.fmax(top, bottom)
    top, bottom = top[tested], bottom[tested]
    rows.refuse(np.isnan(top), "a blow count with no depth. Give its depth.")
    rows.refuse(
        (top[1:] < bottom[:-1] - _GAP_M) | (bottom[1:] <= bottom[:-1]),
        "this test overlaps the one above it. Depths must increase down the table.",
    )
    log = SptLog(top, bottom, rows.columns["spt"], rows.columns["refused"])
    if not (np.diff(log.edges_m) > 0).all():
        return None
    above = [math.nan] * bool(log.untested_m)
    return log, {name: np.append(above, values) for name, values in rows.properties().items()}
