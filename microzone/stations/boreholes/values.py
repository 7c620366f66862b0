"""A sheet's columns of a log, as numbers in our units. A bad cell is blank, and is named."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import InputError, warn
from microzone.numeric import Array
from microzone.site.soil import WORDS
from microzone.stations.boreholes import cells
from microzone.stations.boreholes.fields import (
    CONE,
    CORRECTED_TIP,
    DEPTHS,
    FRACTIONS,
    INCREMENTS,
    PROPERTIES,
    RANGE,
    VS,
)
from microzone.stations.boreholes.rows import Faults
from microzone.tables import Table
from microzone.tables.headers import Column
from microzone.tables.text import header_key, quoted
from microzone.tables.units import split_unit

_KPA = {
    "kpa": 1.0,
    "knm2": 1.0,
    "mpa": 1000.0,
    "mnm2": 1000.0,
    "nmm2": 1000.0,
    "kgcm2": 98.0665,
    "kgfcm2": 98.0665,
    "bar": 100.0,
    "tsf": 95.7605,
    "psi": 6.89476,
    "psf": 0.0478803,
    "کیلوپاسکال": 1.0,
    "مگاپاسکال": 1000.0,
}
_MOST_KPA = {"qc": 200_000, "fs": 10_000, "u2": 20_000}
_SLOWEST_MS = 20
_CORRECTED = re.compile("(?<!un)corr|(?<!غیر)اصلاح(?!نشده)")


def log_values(table: Table, found: Mapping[str, Column], faults: Faults) -> dict[str, Any]:
    """Each column that a log uses, by our name."""
    frame, values = table.frame, {}
    faults.left_out |= dict.fromkeys(table.bad_cells)
    for field in (VS, *RANGE):
        if field.name in frame:
            values[field.name] = frame[field.name].to_numpy(float)
    for name in (*(one.name for one in DEPTHS), "source_offset", "area_ratio"):
        if name in frame:  # some write depths as negative numbers
            values[name] = frame[name].abs().to_numpy(float)
    for name in found.keys() & {one.name for one in (*PROPERTIES, *FRACTIONS)}:
        values[name] = _property(table, found[name], faults)
    if "fines" not in values and values.keys() >= {"silt", "clay"}:
        values["fines"] = np.minimum(values["silt"] + values["clay"], 100)
    if "plastic_limit" in values:
        values["plasticity_index"] = _plasticity_index(values)
    if "unit_weight" in values:
        weight = values.pop("unit_weight")
        values["density"] = np.where(np.isnan(weight), values.get("density", np.nan), weight)
    for name in found.keys() & set(WORDS):
        texts = frame[name].astype(object)
        words = texts.map({text: cells.soil_words(name, text) for text in texts.dropna().unique()})
        values[name] = words.to_numpy(object)
    if "travel_time" in frame:
        values["travel_time"] = _seconds(frame["travel_time"].to_numpy(float), found, values)
    return values | _blows(table, found, faults) | _pressures(table, found, faults)


def _plasticity_index(values: Mapping[str, Any]) -> Array:
    """PI = LL − PL, where none is stated. A plastic limit of 0 is how a form says NP."""
    plastic = values["plastic_limit"]
    from_limits = np.where(plastic == 0, 0, values.get("liquid_limit", np.nan) - plastic)
    stated = values.get("plasticity_index", np.nan)
    return np.where(np.isnan(stated), from_limits.clip(0).round(6), stated)


def _property(table: Table, column: Column, faults: Faults) -> Array:
    name, typed = column.field.name, table.frame[column.field.name].tolist()
    values, bad = cells.property_values(name, column.header, typed)
    for at in np.flatnonzero(bad):
        why = f"{quoted(typed[at])} in {quoted(column.header)} is no {name.replace('_', ' ')}"
        faults.left_out[table.frame.index[at], why] = None
    for cell, value in dict(zip(typed, values, strict=True)).items():
        if cells.split_bound(cell)[0] and not np.isnan(value):
            faults.note_bound(cell, column.header, value)
    return values


def _blows(table: Table, found: Mapping[str, Column], faults: Faults) -> dict[str, Array]:
    """N where it is given, and else the second increment and the third."""
    frame = table.frame
    increments = [one.name for one in INCREMENTS if one.name in found]
    if "spt" not in found and len(increments) < len(INCREMENTS):
        return {}
    texts = frame["spt"].fillna("") if "spt" in found else pd.Series("", frame.index)
    if len(increments) == len(INCREMENTS):
        parts = zip(*(frame[name].fillna("") for name in increments), strict=True)
        texts = texts.where(texts != "", [cells.joined_increments(*one) for one in parts])
    header = found["spt" if "spt" in found else increments[-1]].header
    feet = any(table.units.get(one.name) == "ft" for one in DEPTHS)
    codes, distinct = pd.factorize(texts)
    counts = [cells.read_count(text, feet) for text in distinct]
    for at in np.flatnonzero(np.array([count is None for count in counts])[codes]):
        why = (
            f"{quoted(texts.iloc[at])} in {quoted(header)} is no blow count (write N, a partial "
            "drive as 50/12cm, or R for refusal)"
        )
        faults.left_out[frame.index[at], why] = None
    for text, count in zip(distinct, counts, strict=True):
        if count and not count.refused and cells.split_bound(text)[0]:
            faults.note_bound(text, header, count.blows)
    counted, drive_m, refused = np.array([one or cells.NO_TEST for one in counts], float)[codes].T
    values = {"counted": counted, "drive": drive_m, "refused": refused}
    key = header_key(header)
    if key.endswith("n60") or "n160" in key:  # already corrected to that energy
        values["energy_ratio"] = np.full(len(codes), 60.0)
    if "n160" in key:
        values["normalised"] = np.where(np.isnan(refused), np.nan, 1)
    if "n160cs" in key or ("energy_ratio" not in values and _CORRECTED.search(key)):
        warn(
            f"{table.name}: the counts in {quoted(header)} seem to be corrected already, and "
            "may be corrected twice. Give them as N, N60 or (N1)60, under that header."
        )
    return values


def _pressures(table: Table, found: Mapping[str, Column], faults: Faults) -> dict[str, Array]:
    """A cone's columns in kPa. No unit is guessed: 15 may be MPa or kg/cm²."""
    values = {}
    for column in (found[one.name] for one in CONE if one.name in found and "qc" in found):
        key = header_key(column.unit).replace("²", "2")
        unit = key or next((u for u in _KPA if header_key(column.header).endswith(u)), "")
        if unit not in _KPA:
            faults.lost_logs.append(
                InputError(
                    f"{table.name}: the unit of {quoted(column.header)} is not known. Put MPa, "
                    "kPa, kg/cm2, bar, tsf or psi in its header, as in 'qc (MPa)', or in the "
                    "UNIT row of an AGS file."
                )
            )
            return {}
        name = column.field.name
        kpa = table.frame[name].to_numpy(float) * _KPA[unit]
        impossible = np.abs(kpa) > _MOST_KPA[name]
        if impossible.mean() > 0.5:
            why = f"{table.name}: {quoted(column.header)} is too high for a cone. Check its unit."
            faults.lost_logs.append(InputError(why))
            return {}
        for row in table.frame.index[impossible]:
            faults.left_out[row, f"{quoted(column.header)} is too high for a cone"] = None
        values[name] = np.where(impossible, np.nan, kpa)
    if "qc" not in values:
        return values
    if "friction_ratio" in found:  # fs = Rf · q / 100
        by_ratio = table.frame["friction_ratio"].to_numpy(float) * values["qc"] / 100
        stated = values.get("fs", by_ratio)
        values["fs"] = np.where(np.isnan(stated), by_ratio, stated)
    if _is_corrected_tip(found["qc"].header):  # then qt = qc + (1 − a) · u2 adds nothing more
        values["area_ratio"] = np.ones(len(table.frame))
    return values


def _is_corrected_tip(header: str) -> bool:
    name, note = map(header_key, split_unit(header))
    return bool({name, note} & set(map(header_key, CORRECTED_TIP)))


def _seconds(times: Array, found: Mapping[str, Column], values: Mapping[str, Any]) -> Array:
    """With no unit, only one of seconds and milliseconds gives the speed of any ground."""
    if (unit := found["travel_time"].unit) in ("s", "ms"):
        return times / 1000 if unit == "ms" else times
    depth_m = next((values[key] for key in ("depth", "bottom", "top") if key in values), np.nan)
    speeds = (depth_m / times)[~np.isnan(depth_m * times)]
    return times / 1000 if len(speeds) and np.median(speeds) < _SLOWEST_MS else times
