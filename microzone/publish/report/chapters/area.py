"""The area: its extent, geology, faults and water, and the shaking of its rock."""

import numpy as np

from microzone.atlas.shown import two_digits
from microzone.atlas.surface import code_shape
from microzone.figures.report.spectra import Curve, spectra_figure
from microzone.publish.report import findings
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text, share_text
from microzone.site.amplification import SPECTRUM_PERIODS_S
from microzone.site.design_spectrum import hazard_zone, nearest_zone

_MOST_FAULTS, _MOST_UNITS = 10, 12


def write(draft: Draft) -> None:
    """Write the chapter on the area."""
    manifest = draft.manifest
    draft.chapter("chapter_area")
    west, south, east, north = manifest.bounds
    draft.say(
        "area_extent",
        area=figures_text(draft.study.area_km2),
        south=_degrees(draft, south, "north", "south"),
        north=_degrees(draft, north, "north", "south"),
        west=_degrees(draft, west, "east", "west"),
        east=_degrees(draft, east, "east", "west"),
    )
    _geology(draft)
    if draft.study.faults:
        _faults(draft)
    _water(draft)
    if "surface_pga" in draft.study.spreads:
        _rock(draft)
    draft.plates("area")


def _degrees(draft: Draft, value: float, positive: str, negative: str) -> str:
    side = positive if value >= 0 else negative
    return draft.words(f"degrees_{side}", degrees=f"{abs(value):.3f}")


def _geology(draft: Draft) -> None:
    study, words, drawn = draft.study, draft.words, draft.study.geology()
    fitted = {name: units for name, units in study.covariates.items() if units}
    if not (fitted or drawn):
        return
    draft.section(words("section_geology"))
    for name, units in fitted.items():
        draft.say("geology_units", name=literal(name), units=draft.names(units))
    if not drawn:
        return
    names, numbers = drawn
    counts = np.bincount(numbers[numbers >= 0], minlength=len(names))
    largest = [at for at in np.argsort(-counts, kind="stable") if counts[at]]
    quantities = [name for name in ("vs30", "f0", "water_table") if name in study.spreads]
    layers = {name: study.cells(name) for name in quantities}
    whole, rows = np.where(study.mapped, 1.0, np.nan), []
    for at in largest[:_MOST_UNITS]:
        row = [literal(names[at]), share_text(study.share(whole, numbers == at))]
        for name, cells in layers.items():
            known = cells[(numbers == at) & ~np.isnan(cells)]
            row.append(draft.value(name, float(np.median(known))) if known.size else BLANK)
        rows.append(row)
    if rows:
        head = [*words.cells("geology_head"), *(draft.title(x, unit=True) for x in quantities)]
        note = words("geology_largest", n=len(rows), of=len(largest))
        note = note if len(largest) > len(rows) else ""
        draft.table(words("geology_table"), head, rows, [1] * len(head), note=note)


def _faults(draft: Draft) -> None:
    words, faults = draft.words, draft.study.faults
    draft.section(words("section_faults"))
    setback_m = draft.manifest.faults.get("setback_m")
    draft.prose(
        findings.faults(draft),
        words("faults_setback", m=f"{setback_m:g}") if setback_m else words("faults_no_setback"),
        words("faults_as_given"),
    )
    rows = [
        [
            literal(one.name),
            BLANK if one.length_inside_km else two_digits(one.away_km),
            two_digits(one.length_inside_km) if one.length_inside_km else BLANK,
        ]
        for one in faults[:_MOST_FAULTS]
    ]
    note = words("faults_nearest", n=len(rows), of=len(faults)) if len(faults) > len(rows) else ""
    draft.table(words("section_faults"), words.cells("faults_head"), rows, (3, 2, 2), note=note)


def _water(draft: Draft) -> None:
    words = draft.words
    rows = [one.own for one in draft.study.stations if one.own.get("water_table") is not None]
    if not (rows or "water_table" in draft.study.spreads):
        return
    draft.section(words("section_water"))
    depths_m = [own["water_table"] for own in rows if not own.get("water_table_lower_bound")]
    said = []
    if depths_m:
        span = words.range_of(map(figures_text, (min(depths_m), max(depths_m))))
        said.append(words("water_found", n=len(depths_m), depths=span))
    if dry := len(rows) - len(depths_m):
        said.append(words("water_not_found", n=dry))
    draft.prose(
        *said,
        findings.spread(draft, "water_table"),
        findings.extreme(draft, "water_table", "shallowest_water", lowest=True),
        words("water_changes"),
    )


def _rock(draft: Draft) -> None:
    words, model = draft.words, draft.manifest.spectrum_model
    draft.section(words("section_rock"))
    is_raster = isinstance(draft.manifest.settings.get("rock_pga"), str)
    said = [words("rock_file" if is_raster else "rock_number", g=findings.rock_pga(draft))]
    if years := model.return_period:
        said.append(words("surface_return_period", years=f"{years:g}"))
    pga_g = float(np.nanmedian(draft.study.cells("rock_pga")))
    code = Curve(
        words.drawn(words("curve_code_rock")), pga_g * code_shape("I", nearest_zone(pga_g))
    )
    if model.rock_shape is None:
        draft.prose(*said, words("surface_rock_standard_2800"))
        figure = spectra_figure(SPECTRUM_PERIODS_S, code, words, words.drawn)
    else:
        runs, unrecorded = draft.study.runs("response")
        said += dict.fromkeys(rock_motion(draft, run["options"]) for run, _ in runs)
        draft.prose(
            *said, words("rock_unrecorded") if unrecorded else "", findings.weak_rock(draft)
        )
        rock = Curve(words.drawn(words("curve_rock")), pga_g * model.rock_shape)
        figure = spectra_figure(SPECTRUM_PERIODS_S, rock, words, words.drawn, dashed=code)
    draft.figure(figure, words("rock_figure", g=f"{pga_g:.2g}"))


def rock_motion(draft: Draft, options: Record) -> str:
    """Say how the rock was shaken in a run of site response, from that run's options."""
    words, said = draft.words, []
    if options.get("motion"):
        said.append(words("motion_records"))
        if options.get("motion_at") == "within" or options.get("sensor_depth"):
            said.append(words("motion_within"))
    elif options.get("rock_spectrum"):
        said.append(words("motion_spectrum"))
    elif magnitude := options.get("magnitude"):
        scenario = {"magnitude": f"{magnitude:g}", "km": f"{options['distance']:g}"}
        said.append(words("motion_scenario", work=draft.cite("Boore et al. 2014"), **scenario))
    else:
        said.append(words("motion_code"))
    if options.get("pga"):
        said.append(words("motion_scaled", g=f"{options['pga']:g}"))
    elif options.get("hazard"):
        said.append(words("motion_hazard", zone=words(f"hazard_{hazard_zone(options['hazard'])}")))
    return " ".join(said)
