"""Units as they are written in headers and cells."""

import re

import numpy as np

from microzone.numeric import Array
from microzone.tables.fields import Quantity
from microzone.tables.text import fold, name_key

OUR_UNIT = {
    "velocity": "m/s",
    "frequency": "Hz",
    "length": "m",
    "distance": "km",
    "slope": "m/m",
    "settlement": "cm",
}
_SPELLINGS = {
    "m/s": "m/sec ms-1 m.s-1 ms^-1 mps m_s m_sec متربرثانیه متر/ثانیه",
    "km/s": "km/sec kms-1 km.s-1 kms kmps km_s کیلومتربرثانیه کیلومتر/ثانیه",
    "cm/s": "cm/sec cm_s",
    "ft/s": "ft/sec fps ft_s feet/s",
    "hz": "hertz 1/s هرتز",
    "s": "sec secs second seconds ثانیه",
    "ms": "msec",
    "m": "meter meters metre metres masl متر",
    "km": "کیلومتر",
    "cm": "سانتیمتر",
    "mm": "",
    "ft": "feet foot فوت",
    "m/m": "",
    "%": "percent pct درصد",
    "deg": "° º degree degrees dd decimaldegrees dms درجه",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_FACTORS: dict[str, dict[str, float]] = {
    # In a header such as vs30_ms, "ms" is m/s with its slash left out.
    "velocity": {"m/s": 1, "ms": 1, "km/s": 1000, "cm/s": 0.01, "ft/s": 0.3048},
    "frequency": {"hz": 1, "s": 1, "ms": 0.001},
    "length": {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
    "settlement": {"cm": 1, "mm": 0.1, "m": 100, "ft": 30.48},
    "distance": {"km": 1, "m": 0.001},
    "slope": {"m/m": 1, "%": 0.01, "deg": 1},
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PERIOD = re.compile(
    r"^t(0|1|p|g|s|n|d|peak|site)?(median|mean|avg|average)?$|period|پریود|دوره|تناوب"
)


def known_unit(text: str) -> str | None:
    return _UNITS.get(name_key(text).strip("()[]."))


def split_unit(header: str) -> tuple[str, str]:
    """A header's name, and its unit or whatever else it has in brackets.

    >>> split_unit("Vs30 [km/sec]"), split_unit("depth_ft"), split_unit("Z (DEM)")
    (('vs30', 'km/s'), ('depth', 'ft'), ('z', 'dem'))
    """
    text = fold(header[:200])
    notes = _BRACKETS.findall(text)
    text = _BRACKETS.sub(" ", text).strip()
    for note in notes:
        for part in (note, *re.split(r"[,;]|\bin\b", note)):
            if unit := known_unit(part):
                return text, unit
    for gap in re.finditer(r"(?:[\s_,]+in)?[\s_,/-]+", text):
        if gap.start() and (unit := known_unit(text[gap.end() :])):
            return text[: gap.start()], unit
    return text, notes[-1].strip() if notes else ""


def names_period(key: str) -> bool:
    return bool(_PERIOD.search(key))


def measures(unit: str, quantity: Quantity) -> bool:
    return unit in _FACTORS[quantity]


def convert(values: Array, unit: str, quantity: Quantity | None) -> Array:
    if quantity is None or not unit:
        return values
    with np.errstate(divide="ignore", over="ignore"):
        scaled = values * _FACTORS[quantity][unit]
        if quantity == "frequency" and unit != "hz":
            return 1 / scaled
    return np.tan(np.radians(scaled)) if unit == "deg" else scaled
