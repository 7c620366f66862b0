"""The short sheet of a table of plots: what a permit desk reads, with headers in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from microzone.atlas import shown
from microzone.atlas.holes import WorseHoles, worse_hole_sentences
from microzone.atlas.manifest import Manifest
from microzone.atlas.siting import zone_name
from microzone.atlas.wording import vs30_rests_on
from microzone.messages import Words
from microzone.publish.gis.vectors import distinct_names
from microzone.site.basis import NEARBY_KM, THRESHOLDS
from microzone.tables.writing import plain_rows

_MOST_OWN_COLUMNS = 4
# The key of each header, after "desk_", in the sheet's order. A column with no value is left out.
_COLUMNS = (
    *("position", "zone", "class", "chance", "vs30", "vs30_range", "period", "period_range"),
    *("surface_pga", "surface_pga_range", "liquefaction", "fault", "fault_distance", "setback"),
    "remarks",
)
_ALWAYS = ("position", "class", "remarks")


def desk_sheet(table: pd.DataFrame, maps: Mapping[str, Manifest], say: Words) -> pd.DataFrame:
    """Sum an answered table up, row for row. `maps` are those that answered, by name."""
    first_answer = list(table.columns).index("lat")
    rows = [_row(answer, maps, say) for answer in plain_rows(table.iloc[:, first_answer:])]
    sheet = pd.DataFrame(rows, columns=list(_COLUMNS), index=table.index)
    sheet = sheet[[key for key in _COLUMNS if key in _ALWAYS or sheet[key].notna().any()]]
    schemes = dict.fromkeys(one.scheme.name_in(say.language) for one in maps.values())
    headers = [say(f"desk_{key}") for key in sheet]
    if schemes:
        headers[list(sheet).index("class")] += f" ({' / '.join(schemes)})"
    own = _identifying(table.iloc[:, :first_answer])
    names = distinct_names(map(str, own.columns), {header.lower() for header in headers})
    return pd.concat([own.set_axis(names, axis=1), sheet.set_axis(headers, axis=1)], axis=1)


def _identifying(own: pd.DataFrame) -> pd.DataFrame:
    """The first few columns that can name a plot. Those of fractions measure it instead."""
    naming = [
        place
        for place, (_, cells) in enumerate(own.items())
        if cells.notna().any() and not _has_fractions(cells)
    ]
    return own.iloc[:, naming[:_MOST_OWN_COLUMNS]]


def _has_fractions(cells: pd.Series) -> bool:
    if cells.dtype.kind not in "fO":
        return False
    numbers = pd.to_numeric(cells.dropna().astype(str), errors="coerce")
    return bool(numbers.notna().all() and (numbers % 1).any())


def _row(answer: Mapping[str, Any], maps: Mapping[str, Manifest], say: Words) -> dict[str, Any]:
    row: dict[str, Any] = {}
    if answer["lat"] is not None and answer["lon"] is not None:
        row["position"] = f"{answer['lat']:.5f}, {answer['lon']:.5f}"
    if answer["map"] is None:
        return row | {"remarks": f"{say('row_unanswered')} {answer['status_reason']}"}
    manifest = maps[answer["map"]]
    if "zone" in answer:
        row["zone"] = zone_name(answer, say)
    if label := answer["site_class"]:
        row["class"] = label
        # Where a station measured a softer class, the map's chance of it would mislead.
        overruled = label != answer["mapped_site_class"]
        chance = _percent(answer[f"site_class_probability_{label}"])
        row["chance"] = say("desk_measured") if overruled else chance
    row |= _estimate("vs30", answer, manifest, say) | _estimate(
        "surface_pga", answer, manifest, say
    )
    if not _is_peakless(answer):
        row |= _estimate("period", answer, manifest, say)
    if answer.get("lpi_over_5") is not None:
        row["liquefaction"] = _percent(answer["lpi_over_5"])
    elif manifest.liquefaction:
        row["liquefaction"] = say("desk_unknown")
    row |= {"fault": answer.get("fault"), "fault_distance": answer.get("fault_distance_m")}
    if (within := answer.get("within_fault_setback")) is not None:
        key = "desk_within" if within else "desk_beyond"
        row["setback"] = say(key, setback=f"{answer['fault_setback_m']:g}")
    return row | {"remarks": " ".join(_remarks(answer, manifest, say))}


def _percent(chance: float) -> str:
    return f"{shown.percent_text(chance)}%"


def _is_peakless(answer: Mapping[str, Any]) -> bool:
    percent = int(100 * (answer["no_peak_probability"] or 0) + 0.5)
    return percent >= THRESHOLDS["no_peak_percent"]


def _estimate(
    name: str, answer: Mapping[str, Any], manifest: Manifest, say: Words
) -> dict[str, Any]:
    """The median as a number and its range as text, rounded as the short answer rounds."""
    if (median := answer.get(name)) is None:
        return {}
    low, high = (shown.value_text(name, answer[f"{name}_{end}90"]) for end in ("low", "high"))
    is_vs30 = name == "vs30"
    text = shown.vs30_text(median, manifest.scheme) if is_vs30 else shown.value_text(name, median)
    return {name: float(text), f"{name}_range": say("short_span", low=low, high=high)}


def _remarks(answer: Mapping[str, Any], manifest: Manifest, say: Words) -> list[str]:
    remarks = [say("short_synthetic")] if manifest.synthetic else []
    if (measured_ms := answer["measured_here_vs30"]) is not None:
        is_reported = answer["measured_here_vs30_method"] == "reported"
        remarks.append(
            say(
                "short_reported" if is_reported else "short_measured",
                label=manifest.scheme.label(measured_ms),
                value=shown.vs30_text(measured_ms, manifest.scheme),
                station=answer["measured_here"],
            )
        )
    worse = WorseHoles(*map(answer.get, WorseHoles._fields))
    remarks += worse_hole_sentences(worse, manifest.scheme, say)
    if basis := answer["vs30_basis"]:
        remarks.append(say("desk_rests_on", basis=say(vs30_rests_on(basis, manifest))))
    else:
        remarks.append(say("short_no_vs30"))
    distance_km = answer["nearest_station_distance_km"]
    cautions = {
        "short_unmeasured": distance_km is None or distance_km > NEARBY_KM,
        "short_deep_or_soft": answer["deep_or_soft"],
        "desk_no_peak": _is_peakless(answer),
        "short_south_tehran": answer.get("local_notes"),
        "short_flagged": answer.get("shaking_warning"),
        "short_far_from_holes": manifest.liquefaction and answer.get("lpi_over_5") is None,
    }
    return remarks + [say(key) for key, holds in cautions.items() if holds]
