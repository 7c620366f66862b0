"""Liquefaction: how the holes were assessed, what they gave, and how that was mapped."""

from collections import Counter

from microzone.ground.liquefaction.conditions import DEFAULT_ENERGY_PERCENT, DEFAULT_WEIGHTS_KN_M3
from microzone.publish.report import findings
from microzone.publish.report.appendices.validation import verdict
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.site.quantities import LPI_LIMITS

_WORKS = {"bi2014": "Boulanger & Idriss 2014", "youd2001": "Youd et al. 2001"}
_STRAIN_WORKS = {"spt": "Idriss & Boulanger 2008", "cone": "Zhang, Robertson & Brachman 2002"}
_GRADES = ("low", "high", "very_high")


def is_held(draft: Draft) -> bool:
    """Whether the folder maps liquefaction."""
    return bool(draft.manifest.liquefaction)


def write(draft: Draft) -> None:
    """Write the sections on liquefaction."""
    words = draft.words
    draft.section(words("section_assessment"))
    _method(draft)
    draft.section(words("section_assessed"))
    _holes(draft, [one.own for one in draft.study.with_any("lpi")])
    draft.prose(
        words("liquefaction_mapping", km=f"{draft.manifest.liquefaction['reach_km']:g}"),
        findings.liquefaction(draft),
        verdict(draft, "lpi") if "lpi" in draft.study.spreads else "",
        findings.spread(draft, "settlement_cm"),
    )


def _method(draft: Draft) -> None:
    words, record = draft.words, draft.manifest.liquefaction
    runs, unrecorded = draft.study.runs("liquefaction")
    scenario = words("scenario_unstated")
    if (magnitudes := record["magnitudes"]) and record["pga_g"]:
        magnitude = words.range_of(f"{x:g}" for x in (magnitudes[0], magnitudes[-1]))
        pga = words.range_of(f"{x:.2f}" for x in record["pga_g"])
        scenario = words("scenario_stated", magnitude=magnitude, pga=pga)
    draft.prose(
        words("assessment_intro", n=record["holes"], scenario=scenario),
        words("note_liquefaction_mixed") if record["mixed"] else "",
        words("assessment_method") if runs else "",
        words("assessment_index", work=draft.cite("Iwasaki et al. 1978")),
        words("assessment_unrecorded", n=len(unrecorded)) if unrecorded else "",
    )
    rows = [
        (words("matter_triggering"), _work(draft, code), count)
        for code, count in record["methods"].items()
    ]
    for key, column in (("logs", "log"), ("shaking", "shaking")):
        for code, count in record[key].items():
            name = words.named(f"liquefaction_{column}", code)
            rows.append((words(f"column_liquefaction_{column}"), name, count))
    for run, holes in runs:
        rows += _of_a_run(draft, run["options"], holes)
    for code, count in record["assumed"].items():
        rows.append((words("column_liquefaction_assumed"), _assumed(draft, code), count))
    if record["gravel"]:
        rows.append((words("holes_gravel"), words("holes_gravel_means"), record["gravel"]))
    if lines := [[matter, choice, f"{count:,}"] for matter, choice, count in rows]:
        head = words.cells("holes_head")
        draft.table(words("holes_table"), head, lines, (2.5, 6, 1), text_columns=2)


def _work(draft: Draft, code: str) -> str:
    return draft.cite(_WORKS[code]) if code in _WORKS else draft.names([code])


def _of_a_run(draft: Draft, how: Record, holes: list[Record]) -> list[tuple[str, str, int]]:
    words, logs = draft.words, Counter(own.get("liquefaction_log") for own in holes)
    rows = [
        (words("matter_settlement"), draft.cite(work), logs[log])
        for log, work in _STRAIN_WORKS.items()
        if logs[log]
    ]
    if how.get("energy") and logs["spt"]:
        said = words("assessment_energy", percent=f"{how['energy']:g}")
        rows.append((words("matter_energy"), said, logs["spt"]))
    stated = sum("water_stated" in str(own.get("liquefaction_assumed")) for own in holes)
    if stated and how.get("water_table") is not None:
        said = words("analysis_water", m=f"{how['water_table']:g}")
        rows.append((words("matter_water"), said, stated))
    return rows


def _assumed(draft: Draft, code: str) -> str:
    words, (light, heavy) = draft.words, DEFAULT_WEIGHTS_KN_M3
    if words.has(key := f"default_{code}"):
        return words(
            key, percent=f"{DEFAULT_ENERGY_PERCENT:g}", low=f"{light:g}", high=f"{heavy:g}"
        )
    return words.named("liquefaction_assumed", code)


def _grade(own: Record) -> str:
    """A lower bound of 5 or less clears nothing."""
    grade = _GRADES[sum(own["lpi"] > limit for limit in LPI_LIMITS)]
    is_bound = own.get("lpi_is_lower_bound") or own.get("lpi_lower_bound")
    return "unknown" if grade == "low" and is_bound else grade


def _holes(draft: Draft, holes: list[Record]) -> None:
    words, rows = draft.words, []
    worst_first = sorted(holes, key=lambda own: -own["lpi"])
    for grade in ("very_high", "high", "low", "unknown"):
        if names := [own["station"] for own in worst_first if _grade(own) == grade]:
            rows.append([words(f"grade_{grade}"), draft.names(names), f"{len(names):,}"])
    if rows:
        head = words.cells("grades_head")
        draft.table(words("grades_table"), head, rows, (3, 6, 1), text_columns=2)
