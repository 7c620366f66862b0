"""What was drilled and recorded, and how the recordings were processed."""

from collections import Counter
from collections.abc import Callable

from microzone.atlas.wording import method_words
from microzone.publish.report.appendices import tables
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.words import BLANK
from microzone.site.evidence import KINDS
from microzone.stations.account import MERGED, POSITION, USED


def write(draft: Draft) -> None:
    """Write the chapter on the investigations."""
    study, words = draft.study, draft.words
    draft.chapter("chapter_investigations")
    left_out = sum(row["verdict"] not in (USED, MERGED, POSITION) for row in study.account)
    idle = [one.own["station"] for one in study.idle]
    draft.prose(
        words("evidence_intro", n=len(study.stations)),
        words("idle", n=len(idle), names=draft.names(idle)) if idle else "",
        words("rows_left_out", n=left_out, letter=draft.letter("inputs")) if left_out else "",
        words("zonation_intro", n=len(study.zonation)) if study.zonation else "",
        words("see_sheets", letter=draft.letter("sheets")) if study.every_station else "",
        "" if draft.outline.stations_tabled_in_text else _see_tables(draft),
    )
    if study.stations:
        _evidence(draft)
    if study.recordings:
        _processing(draft)
    if draft.outline.stations_tabled_in_text and study.every_station:
        draft.section(words("section_stations"))
        tables.write_stations(draft)
    draft.plates("investigations")


def _see_tables(draft: Draft) -> str:
    return draft.words("see_tables", letter=draft.letter("tables"))


def _evidence(draft: Draft) -> None:
    study, words = draft.study, draft.words

    has_outsiders = not all(one.codes for one in study.stations)

    def counted(label: str, holds: Callable[[Record], object]) -> list[str] | None:
        mapped = [bool(one.codes) for one in study.stations if holds(one.own)]
        outside = f"{mapped.count(False):,}" if has_outsiders else BLANK
        return [label, f"{sum(mapped):,}", outside] if mapped else None

    def of_kind(kind: str) -> Callable[[Record], object]:
        return lambda own: own.get("vs30") and (own.get("vs30_method") or "measured") == kind

    rows = [
        *(
            counted(words("vs30_kind", kind=method_words(kind, words)), of_kind(kind))
            for kind in KINDS
        ),
        counted(words("with_peak"), lambda own: own.get("fpeak") or own.get("f0")),
        counted(words("with_flat"), lambda own: own.get("no_peak")),
        counted(words("with_rock"), lambda own: _reached(own, "bedrock_depth")),
        counted(words("with_water"), lambda own: _reached(own, "water_table")),
        counted(words("with_analysis"), lambda own: own.get("amplification_pga")),
        counted(words("with_assessment"), lambda own: own.get("lpi") is not None),
        counted(words("all_stations"), lambda own: True),
    ]
    head, filled = words.cells("evidence_head"), [row for row in rows if row]
    draft.table(words("evidence_table"), head, filled, (3, 1, 1), note=words("evidence_note"))


def _reached(own: Record, depth: str) -> bool:
    return own.get(depth) is not None and not own.get(f"{depth}_lower_bound")


def _processing(draft: Draft) -> None:
    words = draft.words
    draft.section(words("section_hv"))
    draft.say("hv_meaning")
    runs, unrecorded = draft.study.runs("hvsr")
    for run, rows in runs:
        sources = Counter(own["hvsr_source"] for own in rows)
        if count := sources["noise"]:
            draft.prose(*_noise(draft, run["noise"], count))
        if count := sources["earthquake"]:
            draft.prose(*_earthquakes(draft, run["earthquake"], count))
        rules = run["earthquake" if set(sources) == {"earthquake"} else "noise"]
        draft.prose(
            words("hv_curves", n=sources["curve"]) if sources["curve"] else "",
            words(
                "hv_peaks",
                least=f"{rules['min_amplitude']:g}",
                over=f"{rules['min_over_mean']:g}",
                fall=f"{rules['min_fall']:.3g}",
            ),
        )
    if unrecorded:
        draft.say("hv_unrecorded", n=len(unrecorded))
    _quality(draft)


def _smoothing(draft: Draft, how: Record) -> str:
    words = draft.words
    said = words(
        "hv_smoothing",
        mean=words(f"hv_mean_{how['horizontal']}"),
        work=draft.cite("Konno & Ohmachi 1998"),
        b=f"{how['smoothing']:g}",
    )
    if band := how.get("search_hz"):
        said += " " + words("hv_search", low=f"{band[0]:g}", high=f"{band[1]:g}")
    return said


def _noise(draft: Draft, how: Record, count: int) -> list[str]:
    words = draft.words
    said = [words("hv_noise", n=count, window=f"{how['window_s']:g}")]
    if how.get("overlap"):
        said.append(words("hv_overlap", share=f"{how['overlap']:.0%}"))
    for key in ("hours", "filter_hz"):
        if ends := how.get(key):
            said.append(words(f"hv_{key}", low=f"{ends[0]:g}", high=f"{ends[1]:g}"))
    if how["reject"]:
        low, high = (f"{limit:g}" for limit in how["sta_lta_limits"])
        said.append(words("hv_rejection", low=low, high=high, work=draft.cite("Cox et al. 2020")))
    else:
        said.append(words("hv_no_rejection"))
    return [*said, _smoothing(draft, how), words("hv_median")]


def _earthquakes(draft: Draft, how: Record, count: int) -> list[str]:
    said = draft.words(
        "hv_earthquakes",
        n=count,
        work=draft.cite("Eshaghi et al."),
        magnitude=f"{how['min_magnitude']:g}",
        km=f"{how['max_distance_km']:g}",
        snr=f"{how['min_snr']:g}",
        records=how["min_records"],
    )
    return [said, _smoothing(draft, how)]


def _quality(draft: Draft) -> None:
    words, rows = draft.words, [one.own for one in draft.study.recordings]
    verdicts = Counter(tables.sesame_verdict(own) for own in rows if tables.has_peak(own))
    said = []
    if judged := verdicts.total() - verdicts[None]:
        counts = {"n": judged, "passed": verdicts["passed"], "work": draft.cite("SESAME 2004")}
        said.append(words("hv_sesame", **counts))
    if unresolved := [own["station"] for own in rows if own.get("unresolved")]:
        said.append(words("hv_unresolved", names=draft.names(unresolved)))
    for doubt in ("wind", "industrial"):
        if names := [own["station"] for own in rows if doubt in tables.peak_doubts(own)]:
            said.append(words(f"hv_maybe_{doubt}", names=draft.names(names)))
    draft.prose(*said)
