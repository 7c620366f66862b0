"""Which relation turns a table's peaks into Vs30."""

import math
from pathlib import Path

import pandas as pd

from microzone.errors import InputError, warn
from microzone.geography.bundled import in_iran
from microzone.site.relations import IRAN_RELATION, PEAK_RELATIONS, PeakRelation
from microzone.tables import read_settings

RelationSource = PeakRelation | Path | str

_NUMBERS = ("exponent", "log10_intercept", "log10_sigma", "lowest_hz")
_MOST = {"exponent": 3, "log10_sigma": 1, "lowest_hz": 100}
_LEAST_SHARE_IN_IRAN = 0.9


def load_relation(name_or_file: RelationSource) -> PeakRelation:
    """A published relation by name, or the user's own from a TOML file."""
    if isinstance(name_or_file, PeakRelation):
        return name_or_file
    path = relation_file(name_or_file)
    if path is None:
        return PEAK_RELATIONS[str(name_or_file).strip().lower()]
    if not path.is_file():
        raise InputError(
            f"'{name_or_file}' is neither a relation nor a file. "
            f"Give one of {', '.join(PEAK_RELATIONS)}, or a TOML file."
        )
    settings = read_settings(path)
    name, credit = str(settings.pop("name", path.stem)), str(settings.pop("credit", ""))
    settings.pop("synthetic", None)
    if "coefficient_m" in settings:
        raise InputError(f"{path} gives thickness, not Vs30. It serves `microzone build` only.")
    if unknown := sorted(settings.keys() - set(_NUMBERS)):
        raise InputError(f"{path}: '{unknown[0]}' is unknown. Give {', '.join(_NUMBERS)}.")
    for key in _NUMBERS:
        value = settings.get(key)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{path} needs a number for {key}, as in {key} = 0.3.")
        if not (0 < value < math.inf or (key == "lowest_hz" and value == 0)):
            raise InputError(f"{path}: {key} is {value}, and must be above 0.")
    for key, most in _MOST.items():
        if settings[key] > most:
            raise InputError(f"{path}: {key} must be at most {most}.")
    if not 1 < settings["log10_intercept"] < 3.7:
        raise InputError(f"{path}: log10_intercept must be log10 of the Vs30 at 1 Hz, in m/s.")
    return PeakRelation(name, **settings, credit=credit)


def relation_file(source: RelationSource | None) -> Path | None:
    """The path that `source` gives, unless it is a relation or the name of one."""
    is_path = isinstance(source, Path | str) and str(source).strip().lower() not in PEAK_RELATIONS
    return Path(str(source)) if is_path else None


def refuse_synthetic_relation(source: RelationSource | None, stations: pd.DataFrame) -> None:
    path = relation_file(source)
    made_up = path is not None and path.is_file() and read_settings(path).get("synthetic")
    if made_up and not stations["synthetic"].all():
        raise InputError(
            f"{path} was fitted to synthetic data, which never enters a map of real stations. "
            "Calibrate on real ones, or name a published relation."
        )


def default_relation(rows: pd.DataFrame, peaks: str | None) -> PeakRelation | None:
    """The one that the table names, else the Iranian one if the peaks are in Iran."""
    stated = rows["vs30_relation"].dropna().str.lower().unique()
    if len(stated) > 1:
        raise InputError(
            f"vs30_relation names {' and '.join(stated)}, and one map takes one relation. "
            "Choose it with --relation."
        )
    if len(stated):
        if stated[0] not in PEAK_RELATIONS:
            warn(f"vs30_relation '{stated[0]}' is not built in. Give its file with --relation.")
        return PEAK_RELATIONS.get(stated[0])
    if peaks:
        rows = rows[rows[peaks].notna()]
    inside = in_iran(rows["lon"], rows["lat"]).mean()
    return IRAN_RELATION if inside >= _LEAST_SHARE_IN_IRAN else None
