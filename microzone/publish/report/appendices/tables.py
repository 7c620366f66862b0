"""The tables of holes, recordings and other stations. Short ones stand in the main text."""

from microzone.atlas.shown import vs30_text
from microzone.publish.report.chapters import zones
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text
from microzone.site.evidence import shows_class

# How the warnings that leave a peak in place are worded in a survey's table.
_DOUBTS = {"wind": "is kept, but may be wind", "industrial": "may be industrial"}


def write(draft: Draft) -> None:
    """Write the appendix of tables."""
    if not draft.outline.stations_tabled_in_text:
        write_stations(draft)
    if draft.study.districts:
        zones.write_table(draft, draft.study.districts, draft.words("districts_table"))
    if draft.study.zonation:
        _zonation(draft)


def write_stations(draft: Draft) -> None:
    """Write a table of each kind of station. One that is a hole and a recording is in both."""
    study, words = draft.study, draft.words
    widths: tuple[float, ...]
    if rows := [_hole(draft, one.own) for one in study.holes]:
        widths = (_name_width(rows), 1.7, 1.9, 2.2, 1.4, 1.4, 1.4, 3.1, 1.2, 1.3)
        head = words.cells("holes_list_head")
        draft.table(words("holes_list"), head, rows, widths, note=words("holes_list_note"))
    if rows := [_recording(draft, one.own) for one in study.recordings]:
        widths = (_name_width(rows), 1.7, 1.9, 2.3, 2.1, 2.6, 1.5, 3.4)
        head, note = words.cells("recordings_list_head"), words("recordings_list_note")
        draft.table(words("recordings_list"), head, rows, widths, note=note)
    listed = {one.own["station"] for one in study.holes}
    listed |= {x.own["station"] for x in study.recordings if x.own.get("vs30_method") == "peak"}
    recorded = {one.own["station"] for one in study.recordings}
    rest = [
        one.own
        for one in study.every_station
        if one.own["station"] not in listed
        and (one.own.get("vs30") or one.own["station"] not in recorded)
    ]
    if rows := [[*_place(own), *_vs30(draft, own), _depth(own, "bedrock_depth")] for own in rest]:
        draft.table(words("others_list"), words.cells("others_list_head"), rows, (4, 2, 2, 3, 2, 2))


def has_peak(own: Record) -> bool:
    """Whether a station has an H/V peak of either kind."""
    return bool(own.get("fpeak") or own.get("f0"))


def sesame_verdict(own: Record) -> str | None:
    """Give passed, unreliable or unclear. None where a test is unknown and neither failed."""
    if own.get("sesame_reliable") is False:
        return "unreliable"
    if own.get("sesame_clear") is False:
        return "unclear"
    if own.get("sesame_reliable") is True and own.get("sesame_clear") is True:
        return "passed"
    return None


def peak_doubts(own: Record) -> list[str]:
    """Give what processing suspected a station's peak to be."""
    return [doubt for doubt, text in _DOUBTS.items() if text in str(own.get("warnings"))]


def _name_width(rows: list[list[str]]) -> float:
    return min(max(1.6, 0.24 * max(len(row[0]) for row in rows)), 5.5)


def _place(own: Record) -> list[str]:
    return [literal(own["station"]), f"{own['lat']:.4f}", f"{own['lon']:.4f}"]


def _number(own: Record, column: str) -> str:
    value = own.get(column)
    return figures_text(value) if isinstance(value, int | float) else BLANK


def _depth(own: Record, column: str) -> str:
    text = _number(own, column)
    return f">{text}" if text != BLANK and own.get(f"{column}_lower_bound") is True else text


def _vs30(draft: Draft, own: Record) -> list[str]:
    """A station's Vs30 with its source, and its class where it may be given one."""
    if not own.get("vs30"):
        return [BLANK, BLANK]
    words, text = draft.words, vs30_text(own["vs30"], draft.manifest.scheme)
    if own.get("vs30_lower_bound") is True:
        text = words("table_at_least", limit=text)
    source = words.named("short_method", own.get("vs30_method") or "measured")
    label = own.get(draft.manifest.class_layer) if shows_class(own) else None
    return [f"{text} ({source})", literal(label) if label else BLANK]


def _hole(draft: Draft, own: Record) -> list[str]:
    words, plots = draft.words, draft.study.plots.get(own["station"], {})
    log = plots.get("log", {})
    series = log.get("series", {})
    blows_m = [*series.get("n", [[]])[0], *(depth for depth, _ in log.get("refusals", ()))]
    cone_m = series.get("qc", [[]])[0]
    tests = []
    if blows_m:
        tests.append(words("tests_spt", n=len(blows_m)))
    if cone_m:
        tests.append(words("liquefaction_log_cone"))
    if "vs" in series or ("profile" in plots and not plots["profile"].keys() & {"spt", "low"}):
        tests.append(words("tests_vs"))
    deepest_m = max([*blows_m, *cone_m], default=None)
    lpi = BLANK if own.get("lpi") is None else f"{own['lpi']:.1f}"
    if lpi != BLANK and (own.get("lpi_is_lower_bound") or own.get("lpi_lower_bound")):
        lpi = words("table_at_least", limit=lpi)
    return [
        *_place(own),
        words.listed(tests) or BLANK,
        BLANK if deepest_m is None else figures_text(deepest_m),
        _depth(own, "water_table"),
        _depth(own, "bedrock_depth"),
        *_vs30(draft, own),
        lpi,
    ]


def _recording(draft: Draft, own: Record) -> list[str]:
    words, said = draft.words, []
    if reason := own.get("unresolved"):
        said.append(words("quality_unresolved", reason=words.named("unresolved", reason)))
    elif own.get("no_peak"):
        said.append(words("quality_flat"))
    elif verdict := sesame_verdict(own):
        said.append(words(f"quality_{verdict}"))
    said += [words(f"quality_{doubt}") for doubt in peak_doubts(own)]
    source = own.get("hvsr_source")
    return [
        *_place(own),
        words.named("hv_source", source) if source else BLANK,
        *(_number(own, column) for column in ("fpeak", "f0", "a0")),
        words("semicolon").join(said) or BLANK,
    ]


def _zonation(draft: Draft) -> None:
    words, manifest = draft.words, draft.manifest
    rows = [
        [
            literal(area["station"]),
            literal(area.get(manifest.class_layer) or BLANK),
            vs30_text(area["vs30"], manifest.scheme) if area.get("vs30") else BLANK,
            figures_text(area["area_km2"]) if area.get("area_km2") else BLANK,
        ]
        for area in draft.study.zonation
    ]
    draft.table(words("zonation"), words.cells("zonation_head"), rows, (3, 2, 2, 2))
