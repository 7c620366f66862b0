"""The Standard 2800 design spectra of a cell's likely classes, for a zone that the user names.

The classes are chosen from the percentages that a reader sees, so that JSON, text, tables and
the map page list the same ones.
"""

from collections.abc import Mapping
from dataclasses import asdict, fields
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.atlas import shown
from microzone.messages import Words
from microzone.site.basis import THRESHOLDS
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import HAZARD_ZONES, DesignSpectrum, design_spectrum

CLASS_LAYERS = ("vs30", "vs30_sigma")
# Every corner of every class is among them.
PERIODS_S = (0.0, 0.05, 0.1, 0.15, *(n / 10 for n in (*range(2, 20), *range(20, 51, 5))))
TABLE_PERIODS_S = (0.0, 0.2, 0.5, 1.0, 2.0, 4.0)
_SHAPE = tuple(field.name for field in fields(DesignSpectrum) if field.name != "a_g")


def likely_classes(
    codes: Mapping[str, int], measured_ms: float | None = None
) -> dict[str, tuple[str, str]]:
    """Each class with its role and its shown percentage on the map.

    The "measured" class leads if it is no stiffer than the map's "estimated" one. Other "likely"
    ones follow, likeliest first.
    """
    if not (found := shown.shown_class(codes)):
        return {}
    estimated, texts = found
    percents = {label: int(text.strip("<>")) for label, text in texts.items()}
    roles = {}
    if measured_ms and STANDARD_2800.number(measured_ms) >= STANDARD_2800.number(codes["vs30"]):
        roles[str(STANDARD_2800.label(measured_ms))] = "measured"
    roles.setdefault(estimated, "estimated")
    for label in sorted(percents, key=lambda label: -percents[label]):
        if percents[label] >= THRESHOLDS["likely_class_percent"]:
            roles.setdefault(label, "likely")
    return {label: (role, texts[label]) for label, role in roles.items()}


@cache
def curve(label: str, zone: str) -> dict[str, Any]:
    """A class's parameters, and its B and Sa at `PERIODS_S`."""
    spectrum = design_spectrum(label, zone)
    b = spectrum.reflection(PERIODS_S)
    return {name: getattr(spectrum, name) for name in _SHAPE} | {
        "b": tuple(b.round(6).tolist()),
        "sa_g": tuple((spectrum.a_g * b).round(6).tolist()),
    }


def shown_curve(label: str, zone: str) -> dict[str, Any]:
    """The parameters, and B and Sa at `TABLE_PERIODS_S`, as text."""
    values, rows = curve(label, zone), [PERIODS_S.index(period) for period in TABLE_PERIODS_S]
    # The nudge rounds a half up, as by hand: 0.35 × 2.75 shows as 0.963.
    columns = {key: [f"{values[key][row] + 1e-9:.3f}" for row in rows] for key in ("b", "sa_g")}
    return {name: f"{values[name]:g}" for name in _SHAPE} | columns


def spectra_record(
    zone: str,
    codes: Mapping[str, int],
    chances: Mapping[str, float] | None,
    measured_here: Mapping[str, Any] | None = None,
) -> dict[str, Any] | None:
    """The `design_spectrum` of an answer, or None where the map has no class."""
    likely = likely_classes(codes, measured_here["vs30"] if measured_here else None)
    classes = [
        {"class2800": label, "estimated": rank == 0, "probability": chances and chances[label]}
        | {key: list(v) if isinstance(v, tuple) else v for key, v in curve(label, zone).items()}
        for rank, label in enumerate(likely)
    ]
    if not classes:
        return None
    return {
        "zone": zone,
        "a_g": HAZARD_ZONES[zone],
        "edition": STANDARD_2800.name,
        "damping": 0.05,
        "periods_s": list(PERIODS_S),
        "classes": classes,
        "caution": Words()("spectrum_caution"),
    }


def spectra_lines(
    zone: str,
    codes: Mapping[str, int],
    say: Words,
    measured_here: Mapping[str, Any] | None = None,
) -> list[str]:
    """Sentences, and a table whose lines are indented."""
    classes = likely_classes(codes, measured_here["vs30"] if measured_here else None)
    if not classes:
        return [say("spectrum_no_class")]
    lines = [say("spectrum", zone=say(f"hazard_{zone}"), a=f"{HAZARD_ZONES[zone]:.2f}")]
    table = {"T (s)": [f"{period:g}" for period in TABLE_PERIODS_S]}
    for label, (role, percent) in classes.items():
        texts = shown_curve(label, zone)
        parameters = say("spectrum_parameters", **texts)
        lines.append(say(f"spectrum_{role}", label=label, percent=percent, parameters=parameters))
        table |= {f"B {label}": texts["b"], f"Sa {label} (g)": texts["sa_g"]}
    for heading, cells in table.items():
        lines.append(f"  {heading:<10}" + "".join(f"{cell:>7}" for cell in cells))
    return [*lines, say("spectrum_caution")]


def spectra_columns(zone: str, columns: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """The parameters of each point's leading class, and of the next if any."""
    measured_ms = np.nan_to_num(columns["measured_here_vs30"].astype(float))
    codes = np.column_stack(
        [*(shown.encode(name, columns[name]) for name in CLASS_LAYERS), measured_ms]
    )
    cells, cell_of_point = np.unique(codes, axis=0, return_inverse=True)
    rows = [
        _row(zone, *likely_classes({"vs30": int(vs30), "vs30_sigma": int(sigma)}, measured))
        for vs30, sigma, measured in cells.tolist()
    ]
    labels = ("hazard_zone", "design_classes", "design_next_class", "design_caution")
    return {
        name: np.array([row.get(name) for row in rows], dtype=object if name in labels else float)[
            cell_of_point.ravel()
        ]
        for name in _row(zone, *STANDARD_2800.labels)
    }


@cache
def _row(zone: str, *labels: str) -> dict[str, Any]:
    if not labels:
        return {}
    row: dict[str, Any] = {"hazard_zone": zone, "design_classes": " ".join(labels)}
    row |= {f"design_{k}": v for k, v in asdict(design_spectrum(labels[0], zone)).items()}
    if labels[1:]:
        row["design_next_class"] = labels[1]
        row |= {f"design_next_{name}": curve(labels[1], zone)[name] for name in _SHAPE}
    return row | {"design_caution": Words()("spectrum_caution")}
