"""`tables.xlsx`: the study's numbers, with headers in words and each estimate's range."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS, Transformer

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.disk import write_whole
from microzone.messages import Words
from microzone.problems import by_kind
from microzone.publish.gis.metadata import CAUTION, licence_of
from microzone.publish.gis.vectors import distinct_names
from microzone.publish.zones.reading import SPECTRA_FILE, Zone, zones_of
from microzone.publish.zones.wording import zone_sentences
from microzone.site.evidence import KINDS
from microzone.site.quantities import transform_of
from microzone.stations import account
from microzone.stations.columns import AMPLIFICATIONS, UNRESOLVED
from microzone.study.liquefaction.station import METHODS, SHAKINGS
from microzone.study.project.handover.results import (
    Results,
    are_holes,
    are_recordings,
    column,
    cut,
    having,
    marked,
    numbers,
    rounded,
    users_columns,
)
from microzone.study.project.handover.systems import handed_system, system_name
from microzone.study.project.record import MAP, TABLES, StudyRecord
from microzone.tables.writing import sheets_bytes

Columns = dict[str, pd.Series]  # by header

_MOST_LETTERS = 32_000  # that a cell holds
_TAKEN = (account.USED, account.MERGED, account.POSITION)
_OF_ZONES = ("vs30", "f0", "surface_pga", "water_table", "bedrock_depth", "lpi", "settlement_cm")
_NOTES = (
    "A 90% range is where the true value should lie nine times in ten. It is empty where the "
    "value was given with no error. A lower bound may be exceeded by any amount.",
    "The range of an H/V frequency is that of the mean over the recording's windows. The ground "
    "a few metres away may differ by more.",
    "A station's range of shaking is only the spread of its realisations. It leaves out the "
    "error of the rock's motion and of the method, and is unreliable with fewer than 10.",
    "A hole's range of LPI or settlement is only that of its resistance and its shaking. It "
    "leaves out the error of the water's depth, the log and the strain model. Where the strains "
    "are at their limit it closes on one value, which does not make that value certain.",
    "A zone's values are the map's, over its mapped part, and are not for any one site.",
)


def write_tables(results: Path, record: StudyRecord) -> None:
    """Write the workbook, without the sheets and the columns that would be empty."""
    found = Results(results)
    manifest = found.manifest
    crs = handed_system(results, record, manifest)
    zones = zones_of(results / MAP, manifest)
    sheets = {
        "Stations": _stations(found, crs, record.attention),
        "H-V": _peaks(found.peaks),
        "Site response": _analyses(found.analyses),
        "Liquefaction": _assessments(found.assessments),
        "Zones": _zones(zones, manifest),
        "Zone spectra": _zone_spectra(found.table(f"{MAP}/{SPECTRA_FILE}")),
        "Districts": _areas(found.table(f"{MAP}/districts.csv"), "district", manifest),
        "Files": _files(record),
        "Rows not used": _unused_rows(found.account),
        "Problems": _problems(record),
    }
    frames = {name: frame for name, own in sheets.items() if len(frame := _frame(own))}
    notes = [
        f"{folder_title(manifest)}.",
        *record.findings,
        CAUTION,
        f"Latitude and longitude are on WGS 84. The GIS files are in {system_name(crs)}.",
        *_NOTES,
        *(zone_sentences(zone, manifest, Words()).caution for zone in zones[:1]),
        *(note.en for note in manifest.notes),
        *manifest.credits,
        licence_of(manifest),
    ]
    is_synthetic = record.synthetic or manifest.synthetic
    content = sheets_bytes(frames, notes=notes, synthetic=is_synthetic, wrap_headers=True)
    write_whole(results / TABLES, content)


def _frame(columns: Columns) -> pd.DataFrame:
    def fitted(cell: object) -> object:
        is_long = isinstance(cell, str) and len(cell) > _MOST_LETTERS
        return cut(str(cell), _MOST_LETTERS) if is_long else cell

    return pd.DataFrame(columns).dropna(axis="columns", how="all").map(fitted)


def _short(values: pd.Series) -> pd.Series:
    return values.map(rounded)


def _headed(words: str, unit: str) -> str:
    return words if unit in ("", "1") else f"{words} ({unit})"


def _estimate(rows: pd.DataFrame, name: str, words: str, unit: str = "") -> Columns:
    """A value with its 90% range: as its step gave it, or else from its sigma."""
    values, sigma = numbers(rows, name), numbers(rows, f"{name}_sigma")
    ends = transform_of(name).interval(values, sigma.where(sigma > 0))
    columns = {_headed(words, unit): _short(values)}
    for side, end in zip(("low", "high"), ends, strict=True):
        given = numbers(rows, f"{name}_{side}90").fillna(pd.Series(end, rows.index))
        columns[_headed(f"{words}, 90% {side}", unit)] = _short(given)
    return columns


def _yes(chosen: pd.Series) -> pd.Series:
    return chosen.map({True: "yes"})


def _yes_or_no(rows: pd.DataFrame, name: str) -> pd.Series:
    return column(rows, name).astype(object).map({True: "yes", False: "no"})


def _worded(codes: pd.Series, words: Mapping[str, str]) -> pd.Series:
    return codes.map(lambda code: words.get(code, code))


def _stations(found: Results, crs: CRS, attention: Mapping[str, str]) -> Columns:
    rows, manifest = found.stations, found.manifest
    holes, recordings = are_holes(rows), are_recordings(rows)
    kinds = np.select(
        [holes & recordings, holes, recordings],
        ["hole and recording", "hole", "recording"],
        "other",
    )
    bases = {name: kind.english for name, kind in KINDS.items()}
    return {
        "Station": rows["station"],
        "Kind": pd.Series(kinds, rows.index),
        **_positions(rows, crs),
        f"Site class, {manifest.scheme.name}": column(rows, manifest.class_layer),
        **_estimate(rows, "vs30", "Vs30", "m/s"),
        "Vs30 is": _worded(column(rows, "vs30_method"), bases),
        "Vs30 is a lower bound": _yes(marked(rows, "vs30_lower_bound")),
        "Depth to water (m)": _short(numbers(rows, "water_table")),
        "Water is deeper than that": _yes(marked(rows, "water_table_lower_bound")),
        "Depth to rock (m)": _short(numbers(rows, "bedrock_depth")),
        "Rock is deeper than that": _yes(marked(rows, "bedrock_depth_lower_bound")),
        "Merged with": column(rows, "merged_with"),
        "Your note": column(rows, "correction_note"),
        "To review": rows["station"].map(attention),
    }


def _positions(rows: pd.DataFrame, crs: CRS) -> Columns:
    lat, lon = numbers(rows, "lat"), numbers(rows, "lon")
    columns = {"Latitude (°)": lat.round(6), "Longitude (°)": lon.round(6)}
    if crs.equals("EPSG:4326", ignore_axis_order=True):
        return columns
    moved = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
    axes, digits = (
        (("Longitude", "Latitude"), 6) if crs.is_geographic else (("Easting", "Northing"), 1)
    )
    unit = {"metre": "m", "degree": "°"}.get(name := crs.axis_info[0].unit_name, name)
    system = crs.srs if crs.srs.startswith("EPSG:") else "own system"
    for axis, values in zip(axes, moved, strict=True):
        columns[f"{axis}, {system} ({unit})"] = pd.Series(values, rows.index).round(digits)
    return columns


def _peaks(rows: pd.DataFrame) -> Columns:
    is_flat = (numbers(rows, "peaks") == 0) | marked(rows, "no_peak")
    return {
        "Station": rows["station"],
        **_estimate(rows, "fpeak", "Dominant frequency", "Hz"),
        **_estimate(rows, "f0", "Fundamental frequency", "Hz"),
        "Peak amplitude": _short(numbers(rows, "a0")),
        "Amplitude's spread over windows (ln sigma)": _short(numbers(rows, "a0_spread")),
        "Kg (s)": _short(numbers(rows, "kg")),
        "Flat curve": _yes(is_flat),
        "Unresolved": column(rows, UNRESOLVED),
        "Reliable, by SESAME": _yes_or_no(rows, "sesame_reliable"),
        "Clear peak, by SESAME": _yes_or_no(rows, "sesame_clear"),
        "Windows or records": numbers(rows, "windows"),
        "Made from": column(rows, "hvsr_source"),
        "Corrected": _yes(marked(rows, "corrected")),
        "No position, so on no map": _yes(~having(rows, "lat")),
        "Warnings": column(rows, "warnings"),
    }


def _analyses(rows: pd.DataFrame) -> Columns:
    columns = {
        "Station": rows["station"],
        "NOT TO BE TRUSTED": column(rows, "response_flags"),
        "Rock PGA (g)": _short(numbers(rows, "rock_pga")),
        **_estimate(rows, "surface_pga", "Surface PGA", "g"),
    }
    for name in AMPLIFICATIONS:
        columns |= _estimate(rows, name, LAYERS[name].title)
    return columns | {
        "Period of the column (s)": _short(numbers(rows, "column_period")),
        "Largest strain (%)": _short(numbers(rows, "max_strain_percent")),
        "Warnings": column(rows, "response_warnings"),
    }


def _assessments(rows: pd.DataFrame) -> Columns:
    return {
        "Hole": rows["station"],
        **_estimate(rows, "lpi", "LPI"),
        **_estimate(rows, "settlement_cm", "Settlement", "cm"),
        "LSN": _short(numbers(rows, "lsn")),
        "These are lower bounds": _yes(marked(rows, "lpi_is_lower_bound")),
        "Untested, of the top 20 m (m)": numbers(rows, "liquefaction_untested_m"),
        "Least factor of safety": numbers(rows, "liquefaction_least_factor"),
        "Depth to water (m)": _short(numbers(rows, "liquefaction_water_m")),
        "Magnitude": numbers(rows, "liquefaction_magnitude"),
        "Surface PGA (g)": _short(numbers(rows, "liquefaction_pga_g")),
        "That PGA is": _worded(column(rows, "liquefaction_shaking"), SHAKINGS),
        "Test": _worded(column(rows, "liquefaction_log"), {"spt": "SPT"}),
        "Method": _worded(column(rows, "liquefaction_method"), METHODS),
        "Gravel, which may read too safe": _yes(marked(rows, "liquefaction_gravel")),
        "Assumed": column(rows, "liquefaction_assumed"),
        "Warnings": column(rows, "liquefaction_warnings"),
    }


def _areas(rows: pd.DataFrame, key: str, manifest: Manifest) -> Columns:
    def percent(name: str) -> pd.Series:
        return (100 * numbers(rows, name)).round(1)

    columns = {
        key.capitalize(): column(rows, key),
        "Area (km²)": _short(numbers(rows, "area_km2")),
        "Mapped (%)": percent("mapped_share"),
        "Stations": numbers(rows, "stations"),
        f"Site class, {manifest.scheme.name}": column(rows, manifest.class_layer),
    }
    prefix = "" if manifest.class_layer == "class2800" else f"{manifest.class_layer}_"
    for label in manifest.scheme.labels:
        columns[f"Class {label} (% of the area)"] = percent(f"{prefix}share_{label}")
    for name in _OF_ZONES:
        layer = manifest.declared[name]
        columns |= _estimate(rows, name, layer_title(name, manifest), layer.unit)
    return columns | {
        "Expected to have LPI over 5 (% of the area with an LPI)": percent("lpi_over_5"),
        "Has an LPI (% of the area)": percent("lpi_mapped_share"),
        "Its ground": column(rows, "description"),
    }


def _zones(zones: list[Zone], manifest: Manifest) -> Columns:
    ours = _areas(pd.DataFrame([zone.row for zone in zones]), "zone", manifest)
    ours |= _proposals(zones, manifest)
    own = pd.DataFrame([users_columns(zone.row) for zone in zones])
    names = distinct_names(own.columns, {header.lower() for header in ours})
    return ours | {name: own[given] for name, given in zip(names, own.columns, strict=True)}


def _proposals(zones: list[Zone], manifest: Manifest) -> Columns:
    rows = pd.DataFrame([zone.row for zone in zones])
    texts = [zone_sentences(zone, manifest, Words()) for zone in zones]
    return {
        "Design spectrum at 0 s (g)": numbers(rows, "design_pga_g"),
        "Design plateau (g)": numbers(rows, "design_plateau_g"),
        "Plateau from (s)": numbers(rows, "design_t0_s"),
        "Plateau to (s)": numbers(rows, "design_ts_s"),
        "Beside the code": pd.Series(
            [f"{one.shortfall} {one.floor}".strip() or None for one in texts]
        ),
        "Buildings": pd.Series([text.buildings for text in texts]),
    }


def _zone_spectra(rows: pd.DataFrame) -> Columns:
    return {
        "Zone": column(rows, "zone"),
        "Period (s)": numbers(rows, "period"),
        "Surface median (g)": numbers(rows, "surface_g"),
        "One site, 90% low (g)": numbers(rows, "surface_low90_g"),
        "One site, 90% high (g)": numbers(rows, "surface_high90_g"),
        "Proposed design spectrum (g)": numbers(rows, "design_g"),
        "Standard 2800 (g)": numbers(rows, "code_g"),
    }


def _files(record: StudyRecord) -> Columns:
    items, words = record.inputs, Words()
    return {
        "File": pd.Series([item.name for item in items]),
        "Role": pd.Series([words(f"handed_role_{item.role}") for item in items]),
        "With": pd.Series([", ".join(Path(x).name for x in item.parts) or None for item in items]),
        "What it holds, or why it is not used": pd.Series([item.holds or None for item in items]),
    }


def _unused_rows(rows: pd.DataFrame) -> Columns:
    """Those that were used only in part are there too, by their reason."""
    is_taken = column(rows, "verdict").isin(_TAKEN)
    rows = rows[~is_taken | having(rows, "reason")]
    return {
        "File": column(rows, "file"),
        "Row": column(rows, "row"),
        "Name": column(rows, "name"),
        "Outcome": _worded(column(rows, "verdict"), dict.fromkeys(_TAKEN, "used in part")),
        "Why": column(rows, "reason"),
    }


def _problems(record: StudyRecord) -> Columns:
    problems, words = [one for kind in by_kind(record.problems) for one in kind], Words()
    gravities = [words(f"handed_gravity_{one.gravity.name.lower()}") for one in problems]
    return {
        "How grave": pd.Series(gravities),
        "Station or file": pd.Series([one.name or None for one in problems]),
        "Problem": pd.Series([one.message for one in problems]),
    }
