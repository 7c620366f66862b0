"""One offline page on which to review every station of a survey."""

import math
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

Row = dict[str, Any]

_COLUMNS = {
    "hvsr_source": "Source",
    "lat": "Latitude",
    "lon": "Longitude",
    "fpeak": "Dominant frequency, fpeak (Hz)",
    "fpeak_spread": "ln σ",
    "f0": "Fundamental frequency, f0 (Hz)",
    "a0": "A0",
    "kg": "Kg",
    "sesame_reliable": "Reliable",
    "sesame_clear": "Clear",
    "windows": "Windows or records",
    "vs30": "Vs30 (m/s)",
    "vs30_sigma": "ln σ",
    "class2800": "Class by Vs30",
    "class2800_by_peak": "Class by peak",
}
_FORMATS = {"lat": ".5f", "lon": ".5f", "fpeak": ".3g", "f0": ".3g", "a0": ".1f", "kg": ".1f"}
_FORMATS |= {"fpeak_spread": ".2f", "vs30_sigma": ".2f", "vs30": ".0f", "windows": ".0f"}

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; margin: 1rem auto; padding: 0 1rem;
  max-width: 85rem; }
.scroll { overflow: auto; max-height: 75vh; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .5rem; border-bottom: 1px solid #ddd; text-align: start; }
thead th { position: sticky; top: 0; background: #eee; }
th button { font: inherit; border: 0; background: none; padding: 0; cursor: pointer; }
[aria-sort=ascending] button::after { content: " ▲"; }
[aria-sort=descending] button::after { content: " ▼"; }
tr.doubtful { background: #fff3df; }
.doubt { color: #8a4200; }
.synthetic { background: #b3141a; color: white; padding: .5rem; position: sticky; top: 0;
  z-index: 1; }
section { border-top: 1px solid #ccc; scroll-margin-top: 3rem; }
img { width: 990px; max-width: 100%; aspect-ratio: auto 11 / 5; }
pre { background: #f4f4f4; padding: .6rem; overflow: auto; }
body:has(#only:checked) .sound { display: none; }
[hidden] { display: none; }
"""
_SCRIPT = """
const body = document.querySelector("#summary tbody");
const headers = [...document.querySelectorAll("#summary thead th")];
const collator = new Intl.Collator(undefined, { numeric: true });
headers.forEach((header, column) => header.addEventListener("click", () => {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[column]);
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
    const difference = a.dataset.value - b.dataset.value;
    return sign * (isNaN(difference) ? collator.compare(a.textContent, b.textContent) : difference);
  });
  body.append(...rows);
  document.getElementById("figures").append(
    ...rows.map((row) => document.getElementById(row.dataset.figure)));
}));
document.getElementById("find").addEventListener("input", ({ target }) => {
  for (const row of body.rows) {
    row.hidden = !row.cells[0].textContent.toLowerCase().includes(target.value.toLowerCase());
    document.getElementById(row.dataset.figure).hidden = row.hidden;
  }
});
"""
_CORRECTING = """
<h2 id="correct">Correct or exclude a station</h2>
<p>Add a row to <code>corrections.csv</code> in this folder, and run the same
<code>microzone hvsr</code> command again. Every later run respects the file. An empty cell keeps
the computed value; frequencies are in Hz.</p>
<pre>station,exclude,fpeak,f0,a0,note
EXAMPLE1,yes,,,,beside a pump
EXAMPLE2,,2.4,,3.8,the higher peak is industrial</pre>
<p>In a study's results, put it in <code>study.toml</code> instead, under
<code>[study.stations]</code>, and run <code>microzone study</code> again.</p>
<pre>EXAMPLE1 = { exclude = true, note = "beside a pump" }
EXAMPLE2 = { fpeak = 2.4, a0 = 3.8 }</pre>
"""


def write_review(
    folder: Path,
    rows: list[Row],
    failures: list[tuple[str, str]],
    *,
    synthetic: bool,
    overviews: dict[str, str] | None = None,
) -> None:
    """Write `index.html` from the rows of stations.csv and each failed station's reason.

    `overviews` are files about the whole survey to link to, by their titles.
    """
    rows = [{name: value for name, value in row.items() if _known(value)} for row in rows]
    title, banner = escape(f"H/V survey: {folder.resolve().name}"), ""
    if synthetic:
        title = f"SYNTHETIC {title}"
        banner = '<p class="synthetic">SYNTHETIC: these stations are made up.</p>'
    headers = "".join(
        f'<th scope="col"><button>{label}</button></th>'
        for label in ("Station", "Review", *_COLUMNS.values())
    )
    links = _links({"stations.csv": "stations.csv"} | (overviews or {}))
    page = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{title}</title><style>{_STYLE}</style></head>
<body>{banner}<h1>{title}</h1>
<p>Stations: {len(rows)}. With a peak: {sum("fpeak" in row for row in rows)}.
Doubtful: {sum(bool(_doubts(row)) for row in rows)}. Without a result: {len(failures)}.
{links}<a href="#correct">Correct or exclude a station</a></p>
{_failed(failures)}
<h2 id="top">Summary</h2>
<p><label>Find <input id="find" type="search" dir="auto"></label>
<label><input id="only" type="checkbox"> Doubtful stations only</label>.
Click a heading to sort the table and the figures. Reliable and Clear are SESAME's verdicts;
classes are those of Standard 2800. A Vs30 from a peak is a relation's estimate, not a
measurement.</p>
<div class="scroll"><table id="summary"><thead><tr>{headers}</tr></thead>
<tbody>{"".join(_summary_row(number, row) for number, row in enumerate(rows))}</tbody></table></div>
{_CORRECTING}
<h2>Figures</h2>
<div id="figures">{"".join(_section(number, row) for number, row in enumerate(rows))}</div>
<script>{_SCRIPT}</script></body></html>
"""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "index.html").write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _known(value: Any) -> bool:
    return (
        value is not None and value != "" and not (isinstance(value, float) and math.isnan(value))
    )


def _doubts(row: Row) -> list[str]:
    reasons = {
        "no peak": "fpeak" not in row and "unresolved" not in row,
        "unresolved": "fpeak" not in row and "unresolved" in row,
        "unreliable curve": not row.get("sesame_reliable", True),
        "unclear peak": "fpeak" in row and not row.get("sesame_clear", True),
        "most rejected": row.get("windows", math.inf) < row.get("windows_offered", 0) / 2,
        "classes differ": row.get("class_conflict"),
        "no position": "lat" not in row or "lon" not in row,
        "warnings": row.get("warnings"),
    }
    return [reason for reason, holds in reasons.items() if holds]


def _state(row: Row) -> str:
    return "doubtful" if _doubts(row) else "sound"


def _remarks(row: Row) -> str:
    return ", ".join([*_doubts(row), "corrected"] if row.get("corrected") else _doubts(row))


def _text(value: Any) -> str:
    return f"<bdi>{escape(str(value))}</bdi>"


def _cell(row: Row, column: str) -> str:
    if column not in row:
        return "<td></td>"
    value = row[column]
    if column.startswith("sesame"):
        return "<td>yes</td>" if value else '<td class="doubt">no</td>'
    if column not in _FORMATS:
        return f"<td>{_text(value)}</td>"
    shown = format(value, _FORMATS[column])
    if column == "windows" and "windows_offered" in row:
        shown += f" of {row['windows_offered']:.0f}"
    return f'<td data-value="{float(value)}">{shown}</td>'


def _summary_row(number: int, row: Row) -> str:
    return (
        f'<tr class="{_state(row)}" data-figure="s{number}">'
        f'<th scope="row"><a href="#s{number}">{_text(row["station"])}</a></th>'
        f'<td class="doubt">{_remarks(row)}</td>'
        f"{''.join(_cell(row, column) for column in _COLUMNS)}</tr>\n"
    )


def _address(path: str | Path) -> str:
    return quote(str(path).replace("\\", "/"))


def _links(files: dict[str, str]) -> str:
    return "".join(f'<a href="{_address(path)}">{title}</a> · ' for title, path in files.items())


def _section(number: int, row: Row) -> str:
    parts = [f"<h3>{_text(row['station'])}</h3>"]
    if remarks := _remarks(row):
        warnings = f": {_text(row['warnings'])}" if "warnings" in row else ""
        parts.append(f'<p class="doubt">{remarks.capitalize()}{warnings}</p>')
    if "correction_note" in row:
        parts.append(f"<p>Your note: {_text(row['correction_note'])}</p>")
    if "figure" in row:
        label = escape(f"H/V at {row['station']}")
        parts.append(f'<img loading="lazy" src="{_address(row["figure"])}" alt="{label}">')
    files = ({"Curve file": row["curve"]} if "curve" in row else {}) | row.get("attachments", {})
    parts.append(f'<p>{_links(files)}<a href="#top">Summary</a></p>')
    return f'<section id="s{number}" class="{_state(row)}">{"".join(parts)}</section>\n'


def _failed(failures: list[tuple[str, str]]) -> str:
    if not failures:
        return ""
    items = "".join(f"<li><b>{_text(name)}</b>: {_text(why)}</li>" for name, why in failures)
    return f'<h2>Stations without a result</h2><ul id="failed" class="scroll">{items}</ul>'
