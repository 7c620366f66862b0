"""The appendix: a sheet for every station, on the map or off it."""

import re
from collections import defaultdict
from collections.abc import Callable

from microzone.atlas import shown
from microzone.atlas.layers import QUANTITIES, layers_for
from microzone.atlas.wording import OF_A_PEAK, Reading, method_words, peak_vs30_phrases
from microzone.figures.report.station import SIZE_IN, StationPlots, log_picture
from microzone.publish.report.appendices.tables import peak_doubts, sesame_verdict
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import flags_text, reasons
from microzone.publish.report.study import Record, Station
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text
from microzone.site.basis import BASES
from microzone.site.classes import STANDARD_2800
from microzone.site.evidence import shows_class
from microzone.site.quantities import LIQUEFACTION, transform_of

_AXES = {"hz": "frequency_hz", "vs": "axis_vs", "depth": "axis_depth", "factor": "liquefied_factor"}
_FLAGS = {
    ("vs30_lower_bound", True): "sheet_lower_bound",
    ("below_relation_limit", True): "sheet_low_peak",
    ("sesame_reliable", False): "sheet_unreliable",
    ("sesame_clear", False): "sheet_unclear",
    ("profile_method", "boore2004"): "sheet_extrapolated",
    ("profile_method", "boore2011"): "sheet_extrapolated",
}


def write(draft: Draft, progress: Callable[[str, int, int], None]) -> None:
    """Write the appendix."""
    study, words, out = draft.study, draft.words, draft.out
    count = len(study.stations) + len(study.idle)
    draft.say("appendix_intro")
    rows_of = defaultdict(list)
    for row in study.account:
        rows_of[row["station"]].append(row)
    labels = {axis: words.drawn(words(key)) for axis, key in _AXES.items()}
    plots, done = StationPlots(labels, words.drawn, draft.manifest.synthetic), 0
    groups = {
        "sheets_inside": [one for one in study.stations if one.codes],
        "sheets_outside": [one for one in study.stations if not one.codes],
        "sheets_idle": study.idle,
    }
    for key, stations in groups.items():
        if stations:
            out.heading(words(key, n=len(stations)), 2)
        for station in stations:
            progress("Writing station sheets", done, count)
            _sheet(draft, station, rows_of[station.own["station"]], plots)
            done += 1


def _sheet(draft: Draft, station: Station, rows: list[Record], plots: StationPlots) -> None:
    words, out, own = draft.words, draft.out, station.own
    reading = Reading(draft.manifest, station.codes, None, station.nearby)
    out.heading(literal(own["station"]), 3)
    out.paragraph(" ".join(_about(draft, own)), "SheetLead")
    columns = 5 if station.codes else 2
    if values := [line[:columns] for line in _values(draft, own, reading) if _says(line[:columns])]:
        widths = (3.8, 4.3, 1.2, 2.3, 1.4) if station.codes else (4, 9)
        out.table(words.cells("sheet_head")[:columns], values, widths, text_columns=2, whole=True)
    notes = [*_against_the_map(draft, station), *_of_the_map(draft, reading)]
    held, pictures = draft.study.plots.get(own["station"], {}), []
    if curve := held.get("curve"):
        peaks_hz = [own[key] for key in ("fpeak", "f0") if own.get(key)]
        pictures.append((plots.curve(curve, peaks_hz), *SIZE_IN, words("sheet_curve")))
        notes.append(words("sheet_curve"))
    log, profile = held.get("log"), held.get("profile")
    if profile and (not log or "low" in profile):  # a log has its own Vs, unless that is inverted
        said = [words("sheet_profile")]
        said += [words(f"sheet_{key}") for key in ("spt", "low", "constrained") if key in profile]
        pictures.append((plots.profile(profile), *SIZE_IN, said[0]))
        notes += said
    if spectrum := held.get("spectrum"):
        caption = _spectrum_caption(draft, own, "code_g" in spectrum)
        pictures.append((plots.spectrum(spectrum), *SIZE_IN, caption))
        notes.append(caption)
    if safety := draft.study.safety(own):
        pictures.append((plots.safety(safety), *SIZE_IN, words("sheet_safety")))
        notes.append(words("sheet_safety"))
    for start in range(0, len(pictures), 2):  # two fit across the page
        out.pictures(*pictures[start : start + 2])
    if log:
        synthetic = draft.manifest.synthetic
        out.pictures((*log_picture(log, words, words.drawn, synthetic), words("log_title")))
        if "refusals" in log:
            notes.append(words("sheet_refusals"))
    notes += [reasons(words, row["notices"]) for row in rows]
    out.paragraph(" ".join(filter(None, notes)) or " ", "SheetNote")


def _spectrum_caption(draft: Draft, own: Record, with_code: bool) -> str:
    words = draft.words
    said = [words("own_spectrum")]
    if method := own.get("response_method"):
        key = f"response_by_{method}"
        said = [words("own_spectrum_by", method=words(key) if words.has(key) else literal(method))]
    if with_code:
        said.append(words("own_spectrum_code", label=literal(STANDARD_2800.label(own["vs30"]))))
    if period_s := own.get("column_period"):
        said.append(words("own_spectrum_beyond", period=shown.two_digits(period_s)))
    return " ".join(said)


def _says(line: list[str]) -> bool:
    return any(cell != BLANK for cell in line[1:])


def _about(draft: Draft, own: Record) -> list[str]:
    words = draft.words
    said = [words("sheet_place", lat=f"{own['lat']:.5f}", lon=f"{own['lon']:.5f}")]
    if flags := own.get("response_flags"):
        said.insert(0, words("station_untrusted", flags=flags_text(words, flags)))
    for key in ("source", "merged_with", "class2800_given", "class_given"):
        if own.get(key):
            said.append(words(f"sheet_{key}", text=literal(str(own[key]).removesuffix("."))))
    said += [words(key) for (column, value), key in _FLAGS.items() if own.get(column) == value]
    if sesame_verdict(own) == "passed":
        said.append(words("sheet_sesame"))
    said += [*_processing(draft, own), *_analyses(draft, own)]
    if own.get("calibrate") is False and not draft.study.ordinary:
        said.append(words("sheet_uncalibrated"))
    return said


def _processing(draft: Draft, own: Record) -> list[str]:
    words = draft.words
    said = [words(f"sheet_maybe_{doubt}") for doubt in peak_doubts(own)]
    if own.get("hvsr_source") == "noise" and own.get("windows") and own.get("windows_offered"):
        counts = {"n": int(own["windows"]), "of": int(own["windows_offered"])}
        said.append(words("sheet_windows", **counts))
    if note := own.get("correction_note"):
        said.append(words("sheet_correction", text=literal(str(note).removesuffix("."))))
    return said


def _analyses(draft: Draft, own: Record) -> list[str]:
    words, said = draft.words, []
    if extension := re.search(
        r"from (\d+) m it is extended.* at (\d+) m", str(own.get("response_rock"))
    ):
        said.append(words("sheet_extended", top=extension[1], bottom=extension[2]))
    if isinstance(strain := own.get("max_strain_percent"), int | float):
        said.append(words("sheet_strain", percent=figures_text(strain, 2)))
    if own.get("liquefaction_pga_g") and own.get("liquefaction_magnitude"):
        scenario = {
            "g": f"{own['liquefaction_pga_g']:.2f}",
            "m": f"{own['liquefaction_magnitude']:g}",
        }
        said.append(words("sheet_assessed", **scenario))
    if codes := re.findall(r"\w+", own.get("liquefaction_assumed") or ""):
        assumed = words.listed(words.named("liquefaction_assumed", code) for code in codes)
        said.append(words("sheet_assumed", names=assumed))
    if own.get("liquefaction_gravel") is True:
        said.append(words("sheet_gravel"))
    return said


def _values(draft: Draft, own: Record, reading: Reading) -> list[list[str]]:
    words, manifest = draft.words, draft.manifest
    peak = manifest.f0_kind or ("fpeak" if own.get("fpeak") else "f0")
    lines = []
    both_mapped = "f0_lowest" in manifest.layers
    for name in QUANTITIES:
        if name == "f0_lowest" and not both_mapped:
            continue
        mapped = [BLANK] * 3
        estimate = shown.shown_estimate(name, reading.codes)
        if estimate and not (reading.peakless and name in OF_A_PEAK):
            span = words.span(estimate.low, estimate.high)
            mapped = [estimate.median, span, f"{estimate.support_percent}%"]
        value = _own(draft, own, peak if name == "f0" else manifest.column_of(name))
        if value != BLANK or name == "vs30":
            lines.append([draft.title(name, unit=True), value, *mapped])
        if name == "vs30":
            lines.append(_class(draft, own, reading))
        other = "f0" if peak == "fpeak" else "fpeak"
        if name == "f0" and not both_mapped and own.get(other) not in (None, own.get(peak)):
            layer = layers_for(manifest.scheme, other)["f0"]
            title = words.with_unit(words.name(layer), layer)
            lines.append([title, _own(draft, own, other), *[BLANK] * 3])
    return lines


def _own(draft: Draft, own: Record, column: str) -> str:
    words, value = draft.words, own.get(column)
    if not isinstance(value, int | float):
        return words("with_flat") if column in ("fpeak", "f0") and own.get("no_peak") else BLANK
    details = []
    if column == "vs30":
        kind = own.get("vs30_method") or "measured"
        details.append(method_words(kind, words))
    if sigma := own.get(f"{column}_sigma"):
        key = "sheet_sigma_sqrt" if transform_of(column).holds_zero else "sheet_sigma"
        details.append(words(key, sigma=figures_text(sigma, 2)))
    text = (
        shown.vs30_text(value, draft.manifest.scheme) if column == "vs30" else figures_text(value)
    )
    if column in LIQUEFACTION:
        if None not in (ends := [own.get(f"{column}_{end}90") for end in ("low", "high")]):
            details.append(words("sheet_range", span=words.range_of(f"{x:.1f}" for x in ends)))
        if own.get("lpi_is_lower_bound") or own.get(f"{column}_lower_bound"):
            text = words("sheet_at_least", limit=text)
    elif column != "vs30" and own.get(f"{column}_lower_bound") is True:
        text = words("sheet_deeper", limit=text)
    return f"{text} ({words.listed(details)})" if details else text


def _class(draft: Draft, own: Record, reading: Reading) -> list[str]:
    words, manifest = draft.words, draft.manifest
    given, mapped = own.get(manifest.class_layer) if shows_class(own) else None, [BLANK] * 3
    if found := shown.shown_class(reading.codes, manifest.scheme):
        label, percents = found
        mapped = [literal(label), words("sheet_chance", percent=percents[label]), BLANK]
    return [words("site_class"), literal(given) if given else BLANK, *mapped]


def _against_the_map(draft: Draft, station: Station) -> list[str]:
    say, said = draft.words, []
    if classes := draft.study.differing_classes(station):
        said.append(say("station_differs", **{k: literal(x) for k, x in classes.items()}))
    if station.own.get("vs30_method") == "peak":
        said += [say(key) for key in peak_vs30_phrases(draft.manifest)]
    return said


def _of_the_map(draft: Draft, reading: Reading) -> list[str]:
    words, said = draft.words, []
    if number := reading.codes.get("vs30_basis"):
        basis = (BASES.words_fa if words.persian else BASES.words)[number - 1]
        said.append(words("sheet_basis", basis=basis))
    if reading.peakless:
        percent = shown.percent_text(reading.no_peak_percent / 100)
        said.append(words("no_peak", percent=percent))
    elif reading.f0_basis in ("weak", "weak_mixed"):
        said.append(words("weak_finding"))
    return said
