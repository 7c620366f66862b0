"""The inputs, the evidence that they gave, and what became of each row."""

from collections import defaultdict
from collections.abc import Callable

from microzone.atlas.shown import vs30_text
from microzone.atlas.wording import method_words
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import reasons
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text
from microzone.site.evidence import KINDS
from microzone.stations.account import MERGED, POSITION, USED

_ROWS_A_LINE = 20  # a line of a table cannot run over a page


def write(draft: Draft) -> None:
    """Write the chapter on the data."""
    draft.chapter("data")
    _inputs(draft)
    _evidence(draft)
    _account(draft)


def _inputs(draft: Draft) -> None:
    words, manifest = draft.words, draft.manifest
    if not manifest.inputs:
        return
    draft.section(draft.words("inputs"))
    draft.say("inputs_intro", n=len(manifest.inputs))
    rows = [[literal(one["name"]), literal(one["sha256"][:16])] for one in manifest.inputs]
    draft.table(words("inputs"), words.cells("inputs_head"), rows, (3, 2))
    rows = [
        [
            literal(table["file"]),
            words.listed(_read_as(draft, field) for field in table["fields"]),
            f"{table['rows']:,}",
        ]
        for table in manifest.account.get("tables", ())
    ]
    if rows:
        draft.table(words("tables"), words.cells("tables_head"), rows, (3, 7, 1.2), text_columns=2)


def _read_as(draft: Draft, field: Record) -> str:
    header, ours = field["header"], field["field"]
    text = literal(header)
    if header.lower() != ours:
        text = draft.words("read_as", header=text, field=literal(ours))
    return f"{text} [{literal(field['unit'])}]" if field.get("unit") else text


def _evidence(draft: Draft) -> None:
    study, words = draft.study, draft.words
    draft.section(draft.words("evidence"))

    def counted(label: str, holds: Callable[[Record], object]) -> list[str] | None:
        mapped = [bool(one.codes) for one in study.stations if holds(one.own)]
        return [label, f"{sum(mapped):,}", f"{mapped.count(False):,}"] if mapped else None

    def of_kind(kind: str) -> Callable[[Record], object]:
        return lambda own: own.get("vs30") and (own.get("vs30_method") or "measured") == kind

    rows = [
        *(
            counted(words("vs30_kind", kind=method_words(kind, words)), of_kind(kind))
            for kind in KINDS
        ),
        counted(words("with_peak"), lambda own: own.get("fpeak") or own.get("f0")),
        counted(words("with_flat"), lambda own: own.get("no_peak")),
        counted(draft.title("a0"), lambda own: own.get("a0")),
        counted(draft.title("bedrock_depth"), lambda own: own.get("bedrock_depth") is not None),
        counted(draft.title("water_table"), lambda own: own.get("water_table") is not None),
        counted(words("with_analysis"), lambda own: own.get("amplification_pga")),
        counted(draft.title("lpi"), lambda own: own.get("lpi") is not None),
        counted(draft.title("settlement_cm"), lambda own: own.get("settlement_cm") is not None),
        counted(words("all_stations"), lambda own: True),
    ]
    uncalibrated = 0 if study.ordinary else study.having("calibrate", False)
    draft.prose(
        words("evidence_intro", n=len(study.stations)),
        words("uncalibrated", n=uncalibrated) if uncalibrated else "",
        words("idle", n=len(study.idle)) if study.idle else "",
    )
    if study.stations:
        head, filled = words.cells("evidence_head"), [row for row in rows if row]
        draft.table(words("evidence_table"), head, filled, (3, 1, 1), note=words("evidence_note"))
    if study.zonation:
        _zonation(draft)


def _zonation(draft: Draft) -> None:
    words, manifest = draft.words, draft.manifest
    draft.say("zonation_intro", n=len(draft.study.zonation))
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


def _account(draft: Draft) -> None:
    words, rows = draft.words, draft.study.account
    draft.section(draft.words("account"))
    if not rows:
        draft.say("no_account")
        return
    verdicts = draft.manifest.account.get("verdicts", {})
    if list(verdicts) == [USED]:
        draft.say("all_used", n=len(rows))
    else:
        draft.say("account_intro", n=len(rows))
        counts = [[words.named("verdict", verdict), f"{n:,}"] for verdict, n in verdicts.items()]
        draft.table(words("account"), words.cells("verdicts_head"), counts, (4, 1))
    groups = defaultdict(list)
    for row in rows:
        if row["notices"] or row["verdict"] not in (USED, POSITION):
            name = f"{row['row']} ({literal(row['name'])})" if row["name"] else row["row"]
            why = reasons(words, row["notices"])
            if row["verdict"] == MERGED:
                why = f"{words('why_merged', station=literal(row['station']))} {why}".strip()
            groups[row["file"], row["verdict"], why].append(name)
    lines = [
        [
            literal(file),
            words.listed(names[start : start + _ROWS_A_LINE]),
            words.named("verdict", verdict),
            why or BLANK,
        ]
        for (file, verdict, why), names in groups.items()
        for start in range(0, len(names), _ROWS_A_LINE)
    ]
    if lines:
        head = words.cells("unused_head")
        draft.table(words("unused"), head, lines, (2.2, 3.5, 2.5, 4), text_columns=4)
