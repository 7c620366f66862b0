"""Which law turns a table's frequencies into sediment thickness."""

import math
from pathlib import Path

from microzone.errors import InputError
from microzone.site.thickness import THICKNESS_LAWS, ThicknessLaw
from microzone.stations.relations import relation_file
from microzone.tables import read_settings

# Each number's open range, and an example.
_NUMBERS = {
    "coefficient_m": (0, 20_000, 96),
    "exponent": (-10, 0, -1.4),
    "ln_sigma": (0, 3, 0.2),
    "lowest_hz": (0, math.inf, 0.5),
    "highest_hz": (0, math.inf, 10),
}
_OPTIONAL = ("lowest_hz", "highest_hz")


def is_thickness_law(source: str | Path | None) -> bool:
    """Whether what was given as a relation is a law of thickness rather than of Vs30."""
    if str(source).strip().lower() in THICKNESS_LAWS:
        return True
    path = relation_file(source)
    return path is not None and path.is_file() and "coefficient_m" in read_settings(path)


def load_thickness_law(source: str | Path) -> ThicknessLaw:
    """A published law by name, or the user's own from a TOML file."""
    if published := THICKNESS_LAWS.get(str(source).strip().lower()):
        return published
    path = Path(source)
    if not is_thickness_law(path):
        raise InputError(
            f"'{source}' is no thickness law. Give {' or '.join(THICKNESS_LAWS)}, or the file "
            "that `microzone calibrate --target thickness` writes."
        )
    settings = read_settings(path)
    name, credit = str(settings.pop("name", path.stem)), str(settings.pop("credit", ""))
    settings.pop("synthetic", None)
    if (frequency := settings.pop("frequency", "f0")) not in ("f0", "fpeak"):
        raise InputError(f'{path}: frequency must be "f0" or "fpeak".')
    if unknown := sorted(settings.keys() - _NUMBERS.keys()):
        raise InputError(f"{path}: '{unknown[0]}' is unknown. Give {', '.join(_NUMBERS)}.")
    for key, (low, high, example) in _NUMBERS.items():
        value = settings.get(key, example if key in _OPTIONAL else None)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low < value < high:
            raise InputError(
                f"{path} needs a number between {low} and {high} for {key}, "
                f"as in {key} = {example}."
            )
    law = ThicknessLaw(name, **settings, frequency=frequency, credit=credit)
    if law.lowest_hz >= law.highest_hz:
        raise InputError(f"{path}: lowest_hz must be below highest_hz.")
    return law
