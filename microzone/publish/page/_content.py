"""What the page is told besides the grids: the map's description, its stations and its words."""

import json
from collections.abc import Collection
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from microzone.atlas import shown, spectra
from microzone.atlas.faults import WGS84_FLATTENING, WGS84_RADIUS_M
from microzone.atlas.holes import WORSE_FACTORS
from microzone.atlas.layers import FREQUENCY_TITLES, LAYERS, SHAKING, Layer, layers_for
from microzone.atlas.liquefaction import LPI_CLASSES, scenario_label
from microzone.atlas.local_notes import DISTRICT_RADII
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import FLAGGED_KM, HERE_KM
from microzone.atlas.nearest import EVIDENCE_COLUMNS
from microzone.atlas.short import ROWS
from microzone.atlas.station_file import read_station_file
from microzone.atlas.surface import surface_rules
from microzone.atlas.wording import (
    OF_A_PEAK,
    WORDED_LAYERS,
    layers_by_law,
    peak_vs30_phrases,
    source_phrases,
)
from microzone.figures.colours import VEIL_COLOUR, WATER_COLOUR, ramp, rgb, veil_alpha
from microzone.messages import LANGUAGES, topic
from microzone.messages.digits import NUMBER_PATTERN
from microzone.numeric import LEAST_EXPONENT, ROOT_STEPS, Z_90
from microzone.publish.gis.looks import FAULT_COLOUR
from microzone.publish.gis.metadata import mapped_chance
from microzone.publish.page._columns import DOUBTS, INTERNAL_COLUMNS
from microzone.publish.page._geography import persian_town_name
from microzone.publish.page._grids import deflated
from microzone.site.amplification import VS30_RANGE_MS, site_term_rules
from microzone.site.basis import BASES, NEARBY_KM, THRESHOLDS
from microzone.site.classes import SCHEMES, STANDARD_2800, ClassScheme
from microzone.site.design_spectrum import HAZARD_ZONES
from microzone.site.evidence import HV_CURVES, KINDS
from microzone.site.quantities import LIQUEFACTION
from microzone.site.relations import PEAK_RELATIONS

ASSETS = files("microzone.publish.page") / "assets"


MOST_STATION_BYTES = 8_000_000
_ESSENTIAL_COLUMNS = {
    *("station", "lat", "lon", "vs30", "vs30_sigma", "vs30_method", "class2800", "fpeak", "f0"),
    *("synthetic", "below_relation_limit", "class_conflict", "site_class", "inverted_from"),
    *("vs30_lower_bound", "bedrock_depth_lower_bound", "water_table_lower_bound", "response_flags"),
    *("peak_assumed", "lpi_is_lower_bound", "lpi_lower_bound", "settlement_cm_lower_bound"),
    *("sesame_reliable", "sesame_clear", "unresolved", "corrected", "correction_note"),
    *("liquefaction_gravel", *DOUBTS),
    *(name for names in EVIDENCE_COLUMNS.values() for name in names),
}
# The page says these as the report and the figures do. By topic, how their keys begin.
_BORROWED = {
    "report": ("sheet_unreliable", "sheet_unclear", "flag_", "unresolved_", "credit_"),
    "notices": ("why_unresolved",),
    "figures": ("quoted_",),
}


def strings() -> dict[str, dict[str, str]]:
    """Each string as {en, fa}: the query's sentences, and the page's own labels."""
    sentences = topic("answers") | topic("labels") | topic("page")
    sentences |= {"found_zone": sentences["zone"], "column_site_class": sentences["site_class"]}
    for name, starts in _BORROWED.items():
        sentences |= {key: said for key, said in topic(name).items() if key.startswith(starts)}
    for name, evidence in KINDS.items():
        sentences[f"method_{name}"] = {"en": evidence.english, "fa": evidence.persian}
    for name, layer in LAYERS.items():
        sentences[f"name_{name}"] = {"en": layer.title, "fa": layer.title_fa}
        if layer.quantity in (*SHAKING, *LIQUEFACTION):  # stations have columns of the same names
            unit = "" if layer.unit == "1" else f" ({layer.unit})"
            sentences[f"column_{name}"] = {"en": layer.title + unit, "fa": layer.title_fa + unit}
        if layer.unit != "1":
            sentences[f"unit_{name}"] = {"en": layer.unit, "fa": layer.unit_fa or layer.unit}
    for kind in FREQUENCY_TITLES:
        for name in ("f0", "period"):
            layer = layers_for(STANDARD_2800, kind)[name]
            sentences[f"name_{name}_{kind}"] = {"en": layer.title, "fa": layer.title_fa}
    for name, relation in PEAK_RELATIONS.items():
        sentences[f"relation_{name}"] = dict.fromkeys(LANGUAGES, relation.credit)
    return sentences


def rules() -> dict[str, Any]:
    """The constants that the script needs to word an answer as a query does."""
    return {
        **THRESHOLDS,
        "schemes": {key: _scheme(scheme) for key, scheme in SCHEMES.items()},
        "layers": {
            name: {
                "kind": layer.kind,
                "whole": layer.whole,
                "parts": layer.parts,
                "transform": layer.transform.name,
                "most": layer.transform.most if np.isfinite(layer.transform.most) else None,
            }
            for name, layer in LAYERS.items()
        },
        "worded_layers": WORDED_LAYERS,
        "short_rows": ROWS,
        "site_term_ms": VS30_RANGE_MS,
        "of_a_peak": OF_A_PEAK,
        "shaking": SHAKING,
        "liquefaction": LIQUEFACTION,
        "lpi_classes": {"limits": LAYERS["lpi"].limits, "keys": LPI_CLASSES},
        "bases": BASES.labels,
        "evidence_columns": EVIDENCE_COLUMNS,
        "internal_columns": INTERNAL_COLUMNS,
        "doubts": DOUBTS,
        "inferred_kinds": [name for name, kind in KINDS.items() if not kind.validates],
        "logged_kinds": [name for name, kind in KINDS.items() if kind.logged],
        "ellipsoid": {"radius_m": WGS84_RADIUS_M, "flattening": WGS84_FLATTENING},
        "fault_colour": FAULT_COLOUR,
        "hv_curves": sorted(HV_CURVES),
        "spectra": _design_spectra(),
        "surface": surface_rules(),
        "site_term": site_term_rules(),
        "flagged_km": FLAGGED_KM,
        "nearby_km": NEARBY_KM,
        "here_km": HERE_KM,
        "worse_hole_factors": WORSE_FACTORS,
        "district_radii": DISTRICT_RADII,
        "z90": Z_90,
        "earth_radius_km": shown.EARTH_RADIUS_KM,
        "least_exponent": LEAST_EXPONENT,
        "root_steps": ROOT_STEPS,
        "number_pattern": NUMBER_PATTERN,
        "water": WATER_COLOUR,
        "veil": {
            "colour": rgb(VEIL_COLOUR),
            "alpha_by_percent": np.rint(255 * veil_alpha(np.arange(101) / 100)).tolist(),
        },
    }


def _design_spectra() -> dict[str, Any]:
    def classes(zone: str) -> dict[str, Any]:
        return {
            label: {
                "sa_g": spectra.curve(label, zone)["sa_g"],
                "shown": spectra.shown_curve(label, zone),
            }
            for label in STANDARD_2800.labels
        }

    return {
        "periods_s": spectra.PERIODS_S,
        "table_periods_s": spectra.TABLE_PERIODS_S,
        "zones": {
            zone: {"a": f"{a:.2f}", "classes": classes(zone)} for zone, a in HAZARD_ZONES.items()
        },
    }


def describe(manifest: Manifest, name: str) -> dict[str, Any]:
    """One of the script's `source.regions`. `name` is the one in its addresses."""
    return {
        "name": name,
        "region": manifest.region,
        "region_fa": persian_town_name(manifest.region, tuple(manifest.bounds)),
        "bounds": manifest.bounds,
        "crs": manifest.grid.crs,
        "cell_m": int(manifest.cell_m + 0.5),
        "layers": [_layer(layer, manifest) for layer in _listed(manifest)],
        "scheme": _scheme(manifest.scheme),
        "class_layer": manifest.class_layer,
        "left_out": {
            quantity: {code: manifest.why_left_out(quantity).text(code) for code in LANGUAGES}
            for quantity in manifest.left_out
        },
        "f0_kind": manifest.f0_kind,
        "f0_from_prior": manifest.f0_from_prior,
        "has_zonation": "zonations" in manifest.account,
        "sources": source_phrases(manifest),
        "by_law": layers_by_law(manifest),
        "peak_vs30": peak_vs30_phrases(manifest),
        "relation": manifest.relation,
        "fault_setback_m": manifest.faults.get("setback_m"),
        "spectrum": manifest.spectrum,
        "liquefaction": _liquefaction(manifest),
        "synthetic": manifest.synthetic,
        "notes": [asdict(note) for note in manifest.notes],
        "local_notes": [asdict(note) for note in manifest.local_notes],
        "credits": manifest.credits,
        "created": manifest.created,
        "version": manifest.microzone_version,
    }


def _liquefaction(manifest: Manifest) -> dict[str, Any] | None:
    if not manifest.liquefaction:
        return None
    return {"scenario": scenario_label(manifest), "mixed": manifest.liquefaction.get("mixed")}


def _scheme(scheme: ClassScheme) -> dict[str, Any]:
    names = {language: scheme.name_in(language) for language in LANGUAGES}
    return asdict(scheme) | {"names": names, "colours": scheme.colours}


def _listed(manifest: Manifest) -> list[Layer]:
    """Each quantity's median, then what is derived from it, then its sigma and support."""
    shown_layers = [layer for layer in manifest.held.values() if layer.kind != "probability"]
    quantities = list(dict.fromkeys(layer.quantity for layer in shown_layers))
    return sorted(
        shown_layers,
        key=lambda layer: (quantities.index(layer.quantity), layer.kind in ("sigma", "support")),
    )


def _layer(layer: Layer, manifest: Manifest) -> dict[str, Any]:
    described = {"name": layer.name, "kind": layer.kind, "quantity": layer.quantity}
    if layer.kind == "class":
        return described | {"scheme": _scheme(layer.scheme), "by_vs30": layer.by_vs30}
    return described | {"ramp": ramp(layer.name, manifest.layers[layer.name]).record()}


def pack_stations(folder: Path) -> tuple[str, bool]:
    """The stations by column, deflated, and whether columns were left out to save room."""
    rows = []
    for feature in read_station_file(folder)["features"]:
        lon, lat = feature["geometry"]["coordinates"][:2]
        rows.append(feature["properties"] | {"lat": lat, "lon": lon})
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)

    def packed(kept: list[str]) -> str:
        return deflated(json.dumps({n: [row.get(n) for row in rows] for n in kept}).encode())

    everything = packed(list(names))
    if len(everything) <= MOST_STATION_BYTES:
        return everything, False
    return packed([name for name in names if name in _ESSENTIAL_COLUMNS]), True


def downloads(manifest: Manifest, files: Collection[str]) -> list[str]:
    """Those of a folder's `files` that the page offers: the whole map first, then each layer."""
    whole = sorted(name for name in files if "/" not in name and name.endswith((".qgz", ".gpkg")))
    layers = list(manifest.held.values())
    derived = (mapped_chance(one).file for one in layers if one.kind == "probability")
    return [*whole[::-1], *(one.file for one in layers), *(one for one in derived if one in files)]
