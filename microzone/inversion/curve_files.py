"""Dispersion and ellipticity curves, read from tables and from other programs' files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.encoding import guess_encoding
from microzone.errors import Gravity, InputError, warn
from microzone.inversion.geopsy_curves import (
    GZIP,
    Point,
    is_geopsy_text,
    slowness_ln_sigma,
    target_points,
    text_points,
)
from microzone.inversion.targets import HIGHEST_MODE, MeasuredCurve
from microzone.numeric import Array
from microzone.tables import Field, Table, read_table
from microzone.tables.files import read_bytes
from microzone.tables.units import split_unit

_LEAST_POINTS = 3
_FREQUENCY = Field(
    "frequency",
    "number",
    ("freq", "f", "فرکانس"),
    required=True,
    quantity="frequency",
    valid=(0.005, 500),
    fallbacks=("period", "پریود"),
)
_SIGMA = Field(
    "sigma",
    "number",
    (
        "std",
        "stddev",
        "velstd",
        "standard deviation",
        "uncertainty",
        "error",
        "انحراف معیار",
        "velocity standard deviation",
        "velocity std",
        "c std",
    ),
    valid=(0, 5000),
)
_VELOCITY = Field(
    "velocity",
    "number",
    ("phase velocity", "vr", "c", "vel", "c mean", "سرعت", "سرعت فاز"),
    required=True,
    quantity="velocity",
    positive=True,
    valid=(10, 8000),
)
_ELLIPTICITY = Field(
    "ellipticity",
    "number",
    ("ell", "بیضیت", "بیضوی"),
    required=True,
    positive=True,
    valid=(0.001, 1000),
    fallbacks=("hv", "h/v", "ratio"),
)
_COMMON = (_FREQUENCY, _SIGMA, Field("synthetic", "flag"))
_LABELS = (
    Field("wave", "text", ("wave type", "polarization", "polarisation", "موج", "نوع موج")),
    Field("mode", "text", ("mode number", "mode no", "mode index", "مد")),
)
_WAVELENGTH = Field(
    "wavelength",
    "number",
    ("lambda", "طول موج"),
    quantity="length",
    positive=True,
    valid=(0.01, 1e6),
)
_RANGE = tuple(
    replace(_VELOCITY, name=f"velocity_{end}", synonyms=names, required=False)
    for end, names in (("low", ("c low", "c lower")), ("high", ("c up", "c upper", "c high")))
)
_SLOWNESS_BELOW_S_M = 0.05
_SWPREPOST_MODE = re.compile(r'(?im)^"?#\s?(rayleigh|love) (\d{1,4})\b')
_WAVE_WORDS = {"r": "rayleigh", "rayleigh": "rayleigh", "ریلی": "rayleigh", "رایلی": "rayleigh"}
_WAVE_WORDS |= {"l": "love", "love": "love", "لاو": "love"}


class TargetFile(NamedTuple):
    target: MeasuredCurve
    synthetic: bool


def read_dispersion(path: Path, wave: str = "rayleigh") -> list[TargetFile]:
    """One curve for each mode. Points that the file does not label are `wave`'s fundamental."""
    data, synthetic = read_bytes(path), False
    text = data.decode(guess_encoding(data), "replace").replace("\r\n", "\n").replace("\r", "\n")
    if data.startswith(GZIP):
        points = target_points(data, path.name)
    elif is_geopsy_text(text):
        points = text_points(text, path.name, wave)
    else:
        described = {(name.lower(), int(mode)) for name, mode in _SWPREPOST_MODE.findall(text)}
        if len(described) > 1:
            raise InputError(f"{path.name} names several modes for its curve. Keep one such line.")
        table, velocity, ln_sigma = _slowness_table(path) or _velocity_table(path)
        points = _table_points(table, velocity, ln_sigma, *next(iter(described), (wave, 0)))
        synthetic = _is_synthetic(table)
    curves = _curves(points, path.name)
    if all(curve.mode for curve in curves):
        warn(f"{path.name} has only higher modes. If it counts the fundamental as 1, make that 0.")
    return [TargetFile(curve, synthetic) for curve in curves]


def _velocity_table(path: Path) -> tuple[Table, Array, Array]:
    """By frequency or by wavelength, with a sigma or a range of ±1 sigma."""
    fields = (replace(_FREQUENCY, required=False), *_COMMON[1:], _VELOCITY, _WAVELENGTH)
    bare = ("frequency", "velocity", "sigma")
    table = read_table(path, (*fields, *_RANGE, *_LABELS), headerless=bare)
    frame = table.frame
    if "frequency" not in frame:
        if "wavelength" not in frame:
            raise InputError(f"{table.name} needs a column named frequency, period or wavelength.")
        frame["frequency"] = frame["velocity"] / frame["wavelength"]
    if "sigma" not in frame and all(end.name in frame for end in _RANGE):
        low, high = (frame[end.name].to_numpy() for end in _RANGE)
        velocity = frame["velocity"].to_numpy()
        if (outside := (velocity < low) | (velocity > high)).any():
            place = table.where(frame.index[outside][0])
            raise InputError(f"{place}: the velocity is outside its own range. Correct the row.")
        return table, velocity, (high - low) / 2 / velocity
    if "sigma" not in frame and table.others:
        warn(
            f"{table.name}: left out: the columns {', '.join(table.others.values())}. If one is "
            "the velocity's uncertainty, name it sigma."
        )
    velocity, sigma = table.frame["velocity"].to_numpy(), _sigma(table)
    unit = split_unit(table.headers.get("sigma", ""))[1]
    if not unit:
        unit = split_unit(table.headers.get("velocity", ""))[1] or "m/s"
        if unit == "m/s" and (sigma < 0.5).all() and sigma.any():
            raise InputError(
                f"{table.name}: sigma is too small to be in m/s. Label it: sigma (m/s), "
                "sigma (km/s), sigma (%) or sigma (ln)."
            )
    per_unit = {"m/s": 1 / velocity, "km/s": 1000 / velocity, "%": 0.01, "ln": 1.0}
    if unit not in per_unit:
        raise InputError(f"{table.name}: give sigma in {', '.join(per_unit)}, not in {unit}.")
    return table, velocity, sigma * per_unit[unit]


def read_ellipticity(path: Path) -> TargetFile:
    """Frequency, ellipticity and its ln sigma."""
    names = ("frequency", "ellipticity", "sigma")
    table = read_table(path, (*_COMMON, _ELLIPTICITY), headerless=names)
    points = _table_points(
        table, table.frame["ellipticity"].to_numpy(), _sigma(table), "rayleigh", 0
    )
    return TargetFile(_curves(points, table.name)[0], _is_synthetic(table))


def _slowness_table(path: Path) -> tuple[Table, Array, Array] | None:
    slowness = Field("slowness", "number", required=True, positive=True)
    try:
        table = read_table(
            path, (*_COMMON, slowness, *_LABELS), headerless=("frequency", "slowness", "sigma")
        )
    except InputError:
        return None  # the plain reading says what is wrong
    values = table.frame["slowness"].to_numpy()
    if not np.nanmax(values, initial=0) < _SLOWNESS_BELOW_S_M:
        return None
    return table, 1 / values, np.array(list(map(slowness_ln_sigma, values, _sigma(table))))


def _sigma(table: Table) -> Array:
    return table.frame.reindex(columns=["sigma"])["sigma"].to_numpy(dtype=float)


def _is_synthetic(table: Table) -> bool:
    return "synthetic" in table.frame and bool(table.frame["synthetic"].any())


def _table_points(
    table: Table, values: Array, ln_sigma: Array, wave: str, mode: int
) -> list[Point]:
    frame, points = table.frame, {}
    frequency = frame["frequency"].to_numpy(dtype=float)
    whole = np.isfinite(frequency) & np.isfinite(values)
    if not whole.all():
        warn(
            f"{table.name}: left out: {(~whole).sum()} rows that lack a frequency or a value.",
            Gravity.DROPPED,
        )
    waves, modes = (
        frame[key].tolist() if key in table.headers else [default] * len(frame)
        for key, default in (("wave", wave), ("mode", mode))
    )
    for row in np.flatnonzero(whole):
        place = table.where(frame.index[row])
        key = (*_mode_named(str(waves[row]), str(modes[row]), place), frequency[row])
        if key in points:
            raise InputError(
                f"{place} repeats a frequency. Give one value for each, or tell the curves apart "
                "in columns named wave and mode."
            )
        points[key] = Point(*key, values[row], ln_sigma[row])
    return list(points.values())


def _mode_named(wave: str, mode: str, place: str) -> tuple[str, int]:
    """
    >>> _mode_named("Love", "1", ""), _mode_named("rayleigh", "L0", "")
    (('love', 1), ('love', 0))
    """
    named = re.fullmatch(
        r"([rl]?)(\d{1,4})(?:[.,]0*(?:e\+0+)?)?", mode.lower().replace("fundamental", "0")
    )
    if not named or wave.lower() not in _WAVE_WORDS:
        raise InputError(
            f"{place}: give the wave as Rayleigh or Love, and the mode as a whole number, with 0 "
            "for the fundamental."
        )
    return _WAVE_WORDS[named[1] or wave.lower()], int(named[2])


def _curves(points: list[Point], name: str) -> list[MeasuredCurve]:
    groups: dict[tuple[str, int], list[tuple[float, ...]]] = {}
    for point in points:
        groups.setdefault((point.wave, point.mode), []).append(point[2:])
    curves, left_out = [], []
    for (wave, mode), rows in groups.items():
        if len(rows) < _LEAST_POINTS or mode > HIGHEST_MODE:
            left_out.append(f"{wave} mode {mode}, of {len(rows)} points")
            continue
        frequency, values, ln_sigma = np.array(sorted(rows), dtype=float).T.copy()
        curves.append(
            MeasuredCurve(frequency, values, np.where(ln_sigma > 0, ln_sigma, np.nan), wave, mode)
        )
    rule = f"A curve needs {_LEAST_POINTS} or more points, of a mode up to {HIGHEST_MODE}."
    if not curves:
        raise InputError(f"{name} has {len(points)} points, and no curve to fit. {rule}")
    if left_out:
        warn(f"{name}: left out: {'; '.join(left_out)}. {rule}", Gravity.DROPPED)
    return curves
