"""The short answer: the numbers first, and whatever it would be unsafe to leave out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from microzone.atlas import shown
from microzone.atlas.holes import worse_hole_sentences, worse_holes
from microzone.atlas.layers import QUANTITIES
from microzone.atlas.liquefaction import chance_text, scenario_label, station_liquefaction
from microzone.atlas.siting import fault_distance_text, setback_warning, zone_name, zone_sentence
from microzone.atlas.spectra import likely_classes, shown_curve
from microzone.atlas.surface import Spectrum, exceeding_periods
from microzone.atlas.wording import OF_A_PEAK, Reading, station_depths
from microzone.messages import Words
from microzone.site.amplification import PERIODS_S
from microzone.site.basis import THRESHOLDS
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import HAZARD_ZONES

MOST_WORDS = 118  # the command adds two, which point to the long answer
_MOST_NAME_WORDS = 3
_MOST_ZONE_WORDS = 6
# Every quantity has a row, but for these, which only the long answer gives.
_DETAILS = ("a0", "kg", *PERIODS_S)
ROWS = tuple(name for name in QUANTITIES if name not in _DETAILS)


@dataclass(frozen=True, eq=False)
class Line:
    """A sentence, or the cells of a row. Lines are kept by `rank`, and those of rank 0 always."""

    cells: Sequence[str]
    rank: int = 0

    @property
    def is_row(self) -> bool:
        return len(self.cells) > 1

    @property
    def word_count(self) -> int:
        return len(" ".join(self.cells).split())


# The ranks, dearest first. Among equals, the earlier line is kept.
_ALWAYS, _SITING, _MAIN_ROW, _NEAREST, _ROW, _REMARK = range(6)
_ROW_RANKS = {"vs30": _ALWAYS, "f0": _MAIN_ROW, "surface_pga": _MAIN_ROW, "lpi": _MAIN_ROW}


def short_answer(
    reading: Reading,
    answer: Mapping[str, Any],
    zone: str | None,
    spectrum: Spectrum | None,
    words: Words,
) -> list[str]:
    """Word an answer in at most `MOST_WORDS`, and count the estimates that find no room."""
    synthetic = [words("short_synthetic")] if reading.manifest.synthetic else []
    untrusted = [words("short_flagged")] if reading.untrusted else []
    opening = [*synthetic, _place(answer, words), *setback_warning(answer, words)]
    opening += [*untrusted, *_measured_here(reading, words), *_worse_here(reading, answer, words)]
    closing = [*_cautions(reading, words), *_spectrum(reading, zone, words)]
    lines = [
        *(Line([text]) for text in opening),
        *(Line([text], _SITING) for text in _siting(answer, words)),
        Line(["", *words.cells("short_head")]),
        *_class_row(reading, words),
        *_estimate_rows(reading, words),
        *(Line([text]) for text in closing),
        *(Line([text], _REMARK) for text in _above_the_code(spectrum, words)),
        *(Line([text], _REMARK) for text in _remarks(reading, answer["other_maps"], words)),
        *(Line([text], _NEAREST) for text in _nearest(reading, words)),
        Line([words("short_screening" if "surface_pga" in reading.codes else "short_caution")]),
    ]
    kept = _within(lines, MOST_WORDS)
    if _rows_lost(lines, kept):
        kept = _within(lines, MOST_WORDS - len(words("short_omitted", n=1).split()))
        kept.append(Line([words("short_omitted", n=_rows_lost(lines, kept))]))
    return _aligned(kept)


def _within(lines: list[Line], most_words: int) -> list[Line]:
    kept, count = set(), 0
    for line in sorted(lines, key=lambda line: line.rank):
        count += line.word_count
        if line.rank == _ALWAYS or count <= most_words:
            kept.add(line)
    return [line for line in lines if line in kept]


def _rows_lost(lines: list[Line], kept: list[Line]) -> int:
    return sum(line.is_row and line not in kept for line in lines)


def _aligned(lines: list[Line]) -> list[str]:
    def width(cell: str) -> int:
        return len(cell.replace("\u200c", ""))  # Persian's non-joiner takes no room

    columns = zip(*(line.cells for line in lines if line.is_row), strict=True)
    widths = [max(map(width, column)) for column in columns]

    def padded(cells: Sequence[str]) -> str:
        pairs = zip(cells, widths, strict=False)
        return "".join(cell.ljust(len(cell) + most - width(cell) + 3) for cell, most in pairs)

    return [padded(line.cells).rstrip() for line in lines]


def _clipped(name: object, most_words: int = _MOST_NAME_WORDS) -> str:
    parts = str(name).split()
    return " ".join(parts[:most_words]) + ("…" if len(parts) > most_words else "")


def _place(answer: Mapping[str, Any], words: Words) -> str:
    lat, lon = answer["lat"], answer["lon"]
    north = words("degrees_south" if lat < 0 else "degrees_north", degrees=f"{abs(lat):.4f}")
    east = words("degrees_west" if lon < 0 else "degrees_east", degrees=f"{abs(lon):.4f}")
    place = words.listed([_clipped(answer["region"], 2), f"{north} {east}"])
    if "crs" not in answer:
        return place
    given = f"{answer['easting']:.10g} {answer['northing']:.10g}"
    return f"{place} ({words.listed([given, _clipped(answer['crs'], 1)])})"


def _siting(answer: Mapping[str, Any], words: Words) -> list[str]:
    lines = []
    if name := zone_name(answer, words):
        lines.append(zone_sentence(_clipped(name, _MOST_ZONE_WORDS), words))
    if answer["fault"] is not None:
        distance = fault_distance_text(answer["fault_distance_m"], words)
        lines.append(words("short_fault", fault=_clipped(answer["fault"]), distance=distance))
    return lines


def _measured_here(reading: Reading, words: Words) -> list[str]:
    if not (station := reading.nearby.measured_here):
        return []
    scheme, own_ms, mapped_ms = reading.manifest.scheme, station["vs30"], reading.codes["vs30"]
    text = words(
        "short_reported" if station.get("vs30_method") == "reported" else "short_measured",
        label=scheme.label(own_ms),
        value=shown.vs30_text(own_ms, scheme),
        station=_clipped(station.get("station"), 2),
    )
    if scheme.label(own_ms) != scheme.label(mapped_ms):
        text += " " + words("short_softer", label=scheme.label(min(own_ms, mapped_ms)))
    return [text]


def _worse_here(reading: Reading, answer: Mapping[str, Any], words: Words) -> list[str]:
    holes = [
        x | {"station": _clipped(x.get("station"), 2)} for x in map(dict, reading.nearby.holes_here)
    ]
    scheme = reading.manifest.scheme
    found = worse_holes(holes, answer["lpi"], answer["vs30"], scheme)
    return worse_hole_sentences(found, scheme, words)


def _class_row(reading: Reading, words: Words) -> list[Line]:
    scheme = reading.manifest.scheme
    if not (found := shown.shown_class(reading.codes, scheme)):
        return []
    label, percents = found
    name = "2800" if scheme == STANDARD_2800 else _clipped(scheme.name_in(words.language), 2)
    key = "short_mapped_class" if reading.nearby.measured_here else "short_class"
    chance = words("short_likely", percent=percents[label])
    return [Line([words(key, scheme=name), label, chance, words(reading.rests_on("vs30"))])]


def _estimate_rows(reading: Reading, words: Words) -> list[Line]:
    rows = []
    for name in ROWS:
        if not (estimate := shown.shown_estimate(name, reading.codes)):
            continue
        if name == "f0" and reading.peakless:
            chance = words(
                "short_likely", percent=shown.percent_text(reading.no_peak_percent / 100)
            )
            cells = [words("short_no_peak"), chance, words("rests_flat")]
        elif name in OF_A_PEAK and reading.peakless:
            continue
        else:
            # The unit's symbol serves in Persian too, where its name is up to three words.
            value = estimate.median + Words().unit(reading.manifest.declared[name])
            span = words("short_span", low=estimate.low, high=estimate.high)
            cells = [value, span, words(reading.rests_on(name))]
        rows.append(Line([_title(name, reading, words), *cells], _ROW_RANKS.get(name, _ROW)))
        if name == "lpi" and (percent := chance_text(reading.codes)):
            chance = words("short_likely", percent=percent)
            rows.append(Line([words("short_lpi_over_5"), chance, "", ""], _MAIN_ROW))
    return rows


def _title(name: str, reading: Reading, words: Words) -> str:
    if name == "surface_pga":
        return words("short_surface_pga", rock=reading.rock_pga_text)
    if name == "lpi" and (scenario := scenario_label(reading.manifest)):
        return f"LPI ({scenario})"
    return "Vs30" if name == "vs30" else words.name(reading.manifest.declared[name])


def _cautions(reading: Reading, words: Words) -> list[str]:
    keys = reading.cautions
    if not reading.codes.get("vs30"):
        keys = ["short_no_vs30", *keys]
    if reading.local_notes:
        keys = [*keys, "short_south_tehran"]  # the only local note that a build writes
    return [words(key) for key in keys]


def _spectrum(reading: Reading, zone: str | None, words: Words) -> list[str]:
    if zone is None:
        return []
    here = reading.nearby.measured_here
    if not (classes := likely_classes(reading.codes, here["vs30"] if here else None)):
        return [words("short_no_spectrum")]
    label, *others = classes
    values = shown_curve(label, zone) | {"a": f"{HAZARD_ZONES[zone]:.2f}"}
    text = words("short_spectrum", label=label, **values)
    if others:
        text += " " + words("short_also_likely", labels=words.listed(others))
    return [text]


def _above_the_code(spectrum: Spectrum | None, words: Words) -> list[str]:
    periods = exceeding_periods(spectrum, words) if spectrum else ""
    return [words("short_above_code", periods=periods)] if periods else []


def _remarks(reading: Reading, others: Sequence[Mapping[str, Any]], words: Words) -> list[str]:
    remarks = []
    if not reading.peakless:
        if reading.no_peak_percent >= THRESHOLDS["maybe_no_peak_percent"]:
            remarks.append(words("short_maybe_no_peak", percent=reading.no_peak_percent))
        number, vs30_ms = reading.codes.get("class2800_by_peak"), reading.codes.get("vs30")
        if number and not (vs30_ms and number == STANDARD_2800.number(vs30_ms)):
            remarks.append(words("short_by_peak", label=STANDARD_2800.labels[number - 1]))
    maps = []
    for other in others:
        name = _clipped(other["map"], 2)
        if other["synthetic"]:
            name = words("other_synthetic", map=name)
        maps.append(f"{name} ({other['site_class']})" if other["site_class"] else name)
    if maps:
        remarks.append(words("short_other_maps", maps=words.listed(maps)))
    return remarks


def _nearest(reading: Reading, words: Words) -> list[str]:
    if not (station := reading.station):
        return []
    here = reading.nearby.measured_here or {}
    distance = words("kilometres", value=shown.distance_text(station["distance_km"]))
    values = []
    # A Vs30 that was measured here has led the answer already.
    if station.get("vs30") and station.get("station") != here.get("station"):
        values.append(_station_vs30(station, reading, words))
    if peak_hz := station.get("fpeak") or station.get("f0"):
        values.append(words("short_peak", value=shown.two_digits(peak_hz)))
    elif station.get("no_peak") is True:
        values.append(words("station_flat"))
    values += station_depths(station, words) + station_liquefaction(station, words)
    if not values and station.get("station") == here.get("station"):
        return []
    parts = [_clipped(station.get("station")), distance, *values]
    return [words("short_nearest", values=words.listed(parts))]


def _station_vs30(station: Mapping[str, Any], reading: Reading, words: Words) -> str:
    value = shown.vs30_text(station["vs30"], reading.manifest.scheme)
    if station.get("vs30_lower_bound"):
        value = f"≥{value}"
    method = station.get("vs30_method") or "measured"
    key = f"short_method_{method}"
    return f"Vs30 {value} m/s ({words(key) if words.has(key) else method})"
