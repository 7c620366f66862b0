"""What the maps say at one point."""

import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from microzone.atlas import shown
from microzone.atlas.layers import LAYERS, MEDIANS, layers_for
from microzone.atlas.liquefaction import liquefaction_cautions
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import Nearby, is_near
from microzone.atlas.short import short_answer
from microzone.atlas.siting import Siting
from microzone.atlas.spectra import CLASS_LAYERS, spectra_lines, spectra_record
from microzone.atlas.surface import Spectrum, shown_spectrum, surface_spectra
from microzone.atlas.wording import JUDGED_LAYERS, Reading, paragraphs
from microzone.messages import Words
from microzone.site.classes import EUROCODE_8, NEHRP, STANDARD_2800
from microzone.site.quantities import LIQUEFACTION
from microzone.views import Drawings, Result, View

OTHER_CLASSES = {"class_nehrp": NEHRP, "class_ec8": EUROCODE_8}
_CAUTION, _FLAGGED = Words()("caution"), Words()("short_flagged")


class Answer(Result, Mapping[str, Any]):
    """Each key of `microzone query --json`, as `answer.vs30` or as `answer["vs30"]`.

    Values are the rasters' own, and None where the map has no such layer. Only the classes give
    way to a softer `measured_here`. `str(answer)` is the short answer.
    `plot()` marks the point on the map.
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
        name: str | None = None,
        others: Sequence[dict[str, Any]] = (),
        nearby: Nearby | None = None,
        folder: Path = Path(),
        spectrum: Spectrum | None = None,
        siting: Siting | None = None,
    ) -> None:
        """`cell` has each layer with data at the point. `stations` come nearest first.

        `grades` are those of `grades_of`, and `spectrum` that of `surface_spectra`, for a caller
        that found many points' at once.
        `zone` is a key of `HAZARD_ZONES`, and adds `design_spectrum`.
        `name` is that of the map's folder, and `others` are the other maps that cover the point.
        """
        grades = grades or {
            name: _grade(name, cell[name]) for name in JUDGED_LAYERS if name in cell
        }
        nearby = nearby or Nearby()
        if not is_near(nearby.peak_km):
            cell = {name: value for name, value in cell.items() if name != "class2800_by_peak"}
        mapped_ms, here = cell.get("vs30", math.nan), nearby.measured_here
        classed_ms = min(here["vs30"], mapped_ms) if here else mapped_ms
        classes = _classes(manifest, cell, classed_ms)
        point = np.array([lat]), np.array([lon])
        local_notes = [note for note in manifest.local_notes if note.holds_at(*point)[0]]
        if spectrum is None:
            (spectrum,) = surface_spectra(manifest, [lat], [lon], [cell], [here], zone)
        self._cell, self._zone = cell, zone
        self._folder = folder
        station = stations[0] if stations else None
        self._reading = reading = Reading(manifest, grades, station, nearby, local_notes)
        self._fields: dict[str, Any] = {
            "lat": lat,
            "lon": lon,
            "region": manifest.region,
            "map": name or manifest.region,
            "cell_m": manifest.cell_m,
            "synthetic": manifest.synthetic,
            **(siting or Siting())._asdict(),
            "measured_here": here,
            "site_class": classes[manifest.class_layer],
            "mapped_site_class": manifest.scheme.label(mapped_ms),
            "site_class_probability": classes[f"{manifest.class_layer}_probability"],
            "site_class_scheme": manifest.scheme.name,
            **classes,
            "class2800_edition": STANDARD_2800.name,
            **{key: scheme.label(classed_ms) for key, scheme in OTHER_CLASSES.items()},
            **_estimate("vs30", cell),
            "vs30_basis": reading.vs30_basis,
            **_estimate("f0", cell),
            "f0_basis": reading.f0_basis,
            "f0_kind": manifest.f0_kind if "f0" in cell else None,
            "no_peak_probability": cell.get("no_peak_probability"),
            "deep_or_soft": reading.deep_or_soft,
        }
        untrusted = "surface_pga" in cell and nearby.by_flagged_analysis
        for name in MEDIANS:
            if name not in self._fields:
                self._fields |= _estimate(name, cell)
        self._fields |= {
            "rock_pga": cell.get("rock_pga"),
            "surface_spectrum": spectrum,
            "shaking_warning": _FLAGGED if untrusted else None,
            "lpi_over_5": cell.get("lpi_over_5"),
            "lpi_over_5_support": cell.get("lpi_support"),
            "liquefaction_caution": liquefaction_caution(manifest, cell),
            "left_out": dict(manifest.left_out),
            "nearest_station": reading.station,
            "nearest_stations": stations,
            "other_maps": list(others),
            "notes": [note.en for note in local_notes] + [note.en for note in manifest.notes],
            "caution": _CAUTION,
        }
        if zone:
            self._fields["design_spectrum"] = spectra_record(
                zone, self._codes(CLASS_LAYERS), self._fields["class2800_probability"], here
            )

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `microzone query --json` prints it."""
        record = {
            key: value.copy() if isinstance(value, dict | list) else value
            for key, value in self._fields.items()
        }
        if self._zone:
            record["design_spectrum"] = deepcopy(record["design_spectrum"])
        if spectrum := self._fields["surface_spectrum"]:
            record["surface_spectrum"] = {
                key: value.copy() if isinstance(value, list) else value
                for key, value in spectrum.items()
            }
        lists = ("nearest_stations", "other_maps")
        return record | {key: [dict(one) for one in record[key]] for key in lists}

    def text(self, language: str = "en", *, verbose: bool = False) -> str:
        """Word the answer in English ("en") or Persian ("fa").

        It is a table and its cautions, or with `verbose` every sentence, a topic to a line.
        """
        words, reading = Words(language), replace(self._reading, codes=self._codes())
        point, here = (self["lat"], self["lon"]), self["measured_here"]
        spectrum = shown_spectrum(reading.manifest, *point, reading.codes, here, self._zone)
        if verbose:
            lines = paragraphs(reading, self, spectrum, words)
            if self._zone:
                lines += spectra_lines(self._zone, reading.codes, words, here)
        else:
            lines = short_answer(reading, self, self._zone, spectrum, words)
        return words.digits("\n".join(lines))

    def _codes(self, layers: tuple[str, ...] = shown.CODED_LAYERS) -> dict[str, int]:
        cell, scheme = self._cell, self._reading.manifest.scheme
        return {
            name: int(shown.encode(name, cell[name], scheme)) for name in layers if name in cell
        }

    def _view(self) -> View:
        lines = self.text().splitlines()
        place, *lines = lines[1:] if self["synthetic"] else lines  # the view has its own label
        rows = [re.split(" {3,}", line) for line in lines if "   " in line]
        sentences = [line for line in lines if "   " not in line]
        return View(place, sentences, rows, synthetic=self["synthetic"])

    def _figures(self) -> Drawings:
        from microzone.figures.maps.drawings import map_drawings

        return map_drawings([self._folder], marks=[("", self["lat"], self["lon"])])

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
        keys = ("region", "synthetic", "site_class", "vs30", "vs30_sigma", "vs30_support", "f0")
        return f"Answer({', '.join(f'{key}={self[key]!r}' for key in keys)}, ...)"


def liquefaction_caution(manifest: Manifest, layers: Container[str]) -> str | None:
    """Say how to take the liquefaction of a cell that has `layers`, or why it has none."""
    if not manifest.liquefaction:
        return None
    held = {name: name in layers for name in LIQUEFACTION}
    return " ".join(map(Words(), liquefaction_cautions(manifest, held)))


def add_projected(answer: Answer, easting: float, northing: float, crs: str) -> None:
    """Add the position that was asked for to an answer, as `easting`, `northing` and `crs`."""
    answer._fields |= {"easting": easting, "northing": northing, "crs": crs}


def shown_codes(answer: Answer) -> dict[str, int]:
    """The cell as the page's script takes it."""
    return answer._codes()


def nearby_of(answer: Answer) -> dict[str, Any]:
    """What was measured around the point, as the page's script takes it."""
    return answer._reading.nearby._asdict()


@lru_cache(maxsize=8192)  # stored values are rounded, so they recur
def _grade(layer: str, value: float) -> int:
    return int(shown.encode(layer, value))


def grades_of(layers: Mapping[str, Any]) -> dict[str, Any]:
    """The codes that judgements rest on, for one cell or for arrays of them."""
    return {name: shown.encode(name, layers[name]) for name in JUDGED_LAYERS if name in layers}


def _classes(manifest: Manifest, cell: Mapping[str, Any], vs30_ms: float) -> dict[str, Any]:
    """Each class layer's label, and each probability layer's chances by label."""
    classes: dict[str, Any] = {}
    for name, layer in layers_for(manifest.scheme).items():
        labels = layer.scheme.labels
        if layer.kind == "probability":
            classes[name] = dict(zip(labels, cell[name], strict=True)) if name in cell else None
        elif layer.by_vs30:
            classes[name] = layer.scheme.label(vs30_ms)
        elif layer.kind == "class" and not layer.given:
            classes[name] = labels[int(cell[name]) - 1] if name in cell else None
    return classes


def _estimate(quantity: str, cell: Mapping[str, Any]) -> dict[str, Any]:
    median, sigma, support = map(cell.get, LAYERS[quantity].parts)
    low = high = None
    if median is not None and sigma is not None:
        ends = LAYERS[quantity].transform.interval(median, sigma)
        low, high = (float(f"{end:.6g}") for end in ends)
    return {
        quantity: median,
        f"{quantity}_sigma": sigma,
        f"{quantity}_support": support,
        f"{quantity}_low90": low,
        f"{quantity}_high90": high,
    }
