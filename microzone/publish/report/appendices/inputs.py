"""The input files with their checksums, what became of each row, and the credits."""

from collections import defaultdict

from microzone.atlas.layers import QUANTITIES
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import credit, reasons
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, natural_order
from microzone.stations.account import MERGED, POSITION, USED

_ROWS_A_LINE = 20  # a line of a table cannot run over a page


def write(draft: Draft) -> None:
    """Write the appendix on the inputs."""
    if draft.manifest.inputs:
        _files(draft)
    _account(draft)
    _credits(draft)


def _files(draft: Draft) -> None:
    words, manifest = draft.words, draft.manifest
    draft.section(words("inputs"))
    draft.say("inputs_intro", n=len(manifest.inputs))
    files = sorted(manifest.inputs, key=lambda one: natural_order(one["name"]))
    rows = [[literal(one["name"]), literal(one["sha256"][:16])] for one in files]
    draft.table(words("inputs"), words.cells("inputs_head"), rows, (3, 2))
    rows = [
        [literal(table["file"]), _quantities_read(draft, table) or BLANK, f"{table['rows']:,}"]
        for table in manifest.account.get("tables", ())
    ]
    if rows:
        draft.table(words("tables"), words.cells("tables_head"), rows, (3, 7, 1.2), text_columns=2)


def _quantities_read(draft: Draft, table: Record) -> str:
    """Name each with the user's own header, where that is not simply our name for it."""
    words, said = draft.words, []
    for one in table["fields"]:
        field = one["field"]
        if field in ("fpeak", "f0", "vs", "spt", "qc"):
            name = words(f"field_{field}")
        elif field in QUANTITIES:
            name = draft.title(field)
        else:
            continue
        if one["header"].lower() != field:
            name = words("read_as", header=literal(one["header"]), field=name)
        said.append(name)
    return words("semicolon").join(said)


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


def _credits(draft: Draft) -> None:
    words, credits = draft.words, draft.manifest.credits
    draft.section(words("credits_chapter"))
    draft.say("licence", version=literal(draft.manifest.microzone_version))
    if any("CC BY-NC" in line for line in credits):
        draft.out.paragraph(words("non_commercial"), "Warning")
    if credits:
        rows, head = [credit(words, line) for line in credits], words.cells("credits_head")
        draft.table(words("sources"), head, rows, (1, 3), text_columns=2)
