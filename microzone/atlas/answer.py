"""What the maps say at one point."""

import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from microzone.atlas import shown
from microzone.atlas.layers import QUANTITIES
from microzone.atlas.manifest import Manifest
from microzone.atlas.phrases import PHRASES
from microzone.atlas.spectra import CLASS_LAYERS, spectra_lines, spectra_record
from microzone.atlas.wording import JUDGED_LAYERS, Reading, paragraphs
from microzone.errors import InputError
from microzone.site.classes import EUROCODE_8, NEHRP, STANDARD_2800

SCHEMES = {"class2800": STANDARD_2800, "class_nehrp": NEHRP, "class_ec8": EUROCODE_8}


class Answer(Mapping[str, Any]):
    """Each key of `microzone query --json`, as `answer.vs30` or as `answer["vs30"]`.

    Values are the rasters' own, and None where the map has no such layer. `str(answer)` is the
    answer in sentences.
    """

    def __init__(
        self,
        lat: float,
        lon: float,
        manifest: Manifest,
        cell: Mapping[str, Any],
        stations: list[dict[str, Any]],
        grades: Mapping[str, int] | None = None,
        zone: str | None = None,
    ) -> None:
        """`cell` has each layer with data at the point. `stations` come nearest first.

        `grades` are those of `grades_of`, for a caller that found many points' at once.
        `zone` is a key of `HAZARD_ZONES`, and adds `design_spectrum`.
        """
        grades = grades or {name: int(grade) for name, grade in grades_of(cell).items()}
        classes = {key: (None, *scheme.labels)[grades[key]] for key, scheme in SCHEMES.items()}
        self._cell, self._zone = cell, zone
        station = stations[0] if stations else None
        self._reading = reading = Reading(manifest, grades, station)
        chances = cell.get("class2800_probability")
        self._fields: dict[str, Any] = {
            "lat": lat,
            "lon": lon,
            "region": manifest.region,
            "cell_m": manifest.cell_m,
            "synthetic": manifest.synthetic,
            "class2800": classes["class2800"],
            "class2800_probability": (
                dict(zip(STANDARD_2800.labels, chances, strict=True)) if chances else None
            ),
            "class2800_edition": STANDARD_2800.name,
            "class2800_by_peak": reading.class_by_peak,
            "class_nehrp": classes["class_nehrp"],
            "class_ec8": classes["class_ec8"],
            **_estimate("vs30", cell),
            "vs30_basis": reading.vs30_basis,
            **_estimate("f0", cell),
            "f0_basis": reading.f0_basis,
            "f0_kind": manifest.f0_kind if "f0" in cell else None,
            "deep_or_soft": reading.deep_or_soft,
        }
        for quantity in QUANTITIES:
            if quantity not in self._fields:
                self._fields |= _estimate(quantity, cell)
        self._fields |= {
            "left_out": dict(manifest.left_out),
            "nearest_station": reading.station,
            "nearest_stations": stations,
            "notes": [note.en for note in manifest.notes],
            "caution": PHRASES["en"]["caution"],
        }
        if zone:
            self._fields["design_spectrum"] = spectra_record(
                zone, _codes(cell, CLASS_LAYERS), self._fields["class2800_probability"]
            )

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `microzone query --json` prints it."""
        record = {
            key: value.copy() if isinstance(value, dict | list) else value
            for key, value in self._fields.items()
        }
        if self._zone:
            record["design_spectrum"] = deepcopy(record["design_spectrum"])
        return record | {"nearest_stations": [dict(one) for one in record["nearest_stations"]]}

    def text(self, language: str = "en") -> str:
        """The answer in sentences, a topic to a line, in English ("en") or Persian ("fa")."""
        if language not in PHRASES:
            raise InputError(f"There is no language {language!r}. Use {' or '.join(PHRASES)}.")
        reading = replace(self._reading, codes=_codes(self._cell, shown.CODED_LAYERS))
        lines = paragraphs(reading, self["lat"], self["lon"], language)
        if self._zone:
            lines += spectra_lines(self._zone, reading.codes, language)
        return "\n".join(lines)

    def __getitem__(self, key: str) -> Any:
        return self._fields[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"An answer has no {name!r}")
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        keys = ("region", "synthetic", "class2800", "vs30", "vs30_sigma", "vs30_support", "f0")
        return f"Answer({', '.join(f'{key}={self[key]!r}' for key in keys)}, ...)"


def grades_of(layers: Mapping[str, Any]) -> dict[str, Any]:
    """Class numbers and the codes that judgements rest on, for one cell or for arrays of them."""
    vs30 = layers.get("vs30", math.nan)
    codes = {name: shown.encode(name, layers[name]) for name in JUDGED_LAYERS if name in layers}
    return codes | {key: scheme.number(vs30) for key, scheme in SCHEMES.items()}


def _codes(cell: Mapping[str, Any], layers: tuple[str, ...]) -> dict[str, int]:
    return {name: int(shown.encode(name, cell[name])) for name in layers if name in cell}


def _estimate(quantity: str, cell: Mapping[str, Any]) -> dict[str, Any]:
    median, sigma = cell.get(quantity), cell.get(f"{quantity}_sigma")
    low = high = None
    if median is not None and sigma is not None:
        factor = math.exp(shown.Z_90 * sigma)
        low, high = float(f"{median / factor:.6g}"), float(f"{median * factor:.6g}")
    return {
        quantity: median,
        f"{quantity}_sigma": sigma,
        f"{quantity}_support": cell.get(f"{quantity}_support"),
        f"{quantity}_low90": low,
        f"{quantity}_high90": high,
    }
