"""`index.html`: the front page of the results, which leads to all the rest."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from microzone.atlas.captions import region_title
from microzone.atlas.manifest import Manifest
from microzone.disk import write_whole
from microzone.errors import Gravity
from microzone.messages import LANGUAGES, Words
from microzone.problems import by_kind, said_once
from microzone.publish.gis.project.contents import leading_layer
from microzone.publish.gis.project.document import PROJECT_FILE
from microzone.publish.gis.vectors import GEOPACKAGE_FILE
from microzone.publish.page import font_styles
from microzone.stations.results import without_blanks
from microzone.study.project.handover.results import Results
from microzone.study.project.handover.systems import handed_system, system_name
from microzone.study.project.record import (
    ARRAYS,
    GIS,
    HOLES,
    HVSR,
    INDEX,
    MAP,
    REPORTS,
    TABLES,
    StudyRecord,
)
from microzone.study.project.roles import OPEN, OTHER, ROLES, UNUSED

_MOST_QUIET_FILES = 500
_SUMMARY_LETTERS = 150
# A survey's columns that name a station's files, with the phrase of each.
_OF_A_STATION = {
    "figure": "handed_curve",
    "inversion_figure": "handed_inversion",
    "response_figure": "handed_response",
    "spectrum": "handed_spectrum",
    "liquefaction_figure": "handed_liquefaction",
    "liquefaction_tests": "handed_tests",
}
_SCRIPT = """
const page = document.documentElement, button = document.querySelector("button");
function show(language) {
  page.lang = language;
  page.dir = language === "fa" ? "rtl" : "ltr";
}
button.hidden = false;
button.addEventListener("click", () => {
  show(page.lang === "fa" ? "en" : "fa");
  history.replaceState(null, "", "#" + page.lang);
});
if (location.hash === "#fa") show("fa");
"""

Links = dict[str, list[str]]  # each station's, as HTML


def write_index(results: Path, record: StudyRecord) -> None:
    """Write the front page. It links only to files that are there, so write it last."""
    found = Results(results)
    manifest, links = found.manifest, _station_links(found)
    titles = _titles(record, manifest)
    banner = f'<p class="synthetic">{_said("handed_synthetic")}</p>' if manifest.synthetic else ""
    style = Path(__file__).with_name("index.css").read_text(encoding="utf-8")
    page = f"""<!doctype html>
<html lang="en" dir="ltr"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{escape(titles[0])}</title>
<style>{font_styles()}
{style}</style></head>
<body>{banner}
<header><div><h1>{_both(*map(_text, titles))}</h1>{_cover(record)}</div>
<button hidden>{_both('<span lang="fa">فارسی</span>', '<span lang="en">English</span>')}</button>
</header>
<main>
<div class="lead"><div>
{_section("handed_findings", _lines(record.findings))}
{_section("handed_open", _cards(found, record))}
</div>{_picture(found)}</div>
{_section("handed_review", _review(record, links))}
{_section("handed_changes", _lines(record.changes))}
{_section("handed_wanting", _lines(record.wanting))}
{_section("handed_work", _work(found, record, links))}
{_section("handed_files", _files(record))}
{_section("handed_problems", _problems(record))}
</main>
<footer><p>{_said("caution")}</p><p>Microzone {escape(record.version)}</p></footer>
<script>{_SCRIPT}</script></body></html>
"""
    write_whole(results / INDEX, page.encode(errors="replace"))


def _both(english: str, persian: str) -> str:
    return f'<span class="en">{english}</span><span class="fa">{persian}</span>'


def _said(key: str, **values: Any) -> str:
    """One of the page's own phrases, in both languages."""
    texts = (words.digits(words(key, **values)) for words in map(Words, LANGUAGES))
    return _both(*map(escape, texts))


def _text(text: object) -> str:
    """The user's text, in whichever direction it runs."""
    return f"<bdi>{escape(str(text))}</bdi>"


def _english(text: str) -> str:
    """A sentence that a step wrote. It may begin with a Persian name."""
    return f'<bdi dir="ltr" lang="en">{escape(text)}</bdi>'


def _link(address: str, label: str) -> str:
    return f'<a href="{quote(address, errors="replace")}">{label}</a>'


def _section(key: str, body: str) -> str:
    return f"<section><h2>{_said(key)}</h2>\n{body}</section>" if body else ""


def _lines(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>\n" for line in lines)
    return f'<ul dir="ltr" lang="en">{items}</ul>' if items else ""


def _pairs(pairs: Iterable[tuple[str, str]], kind: str = "") -> str:
    rows = "".join(f"<div><dt>{term}</dt><dd>{rest}</dd></div>\n" for term, rest in pairs)
    return f'<dl class="{kind}">{rows}</dl>'


def _folded(summary: str, count: int, body: str, kind: str = "", *, is_open: bool = False) -> str:
    tally = f'<span class="count">({_both(str(count), Words("fa").digits(str(count)))})</span>'
    state = " open" if is_open else ""
    return f'<details class="{kind}"{state}><summary>{summary} {tally}</summary>{body}</details>\n'


def _titles(record: StudyRecord, manifest: Manifest) -> list[str]:
    title, region = record.settings.get("title"), region_title(manifest)
    own = {"en": title, "fa": record.settings.get("title_fa") or title}
    label = "SYNTHETIC: " if manifest.synthetic else ""
    return [label + (own[one] or Words(one)("handed_title", region=region)) for one in LANGUAGES]


def _cover(record: StudyRecord) -> str:
    parts = [
        f"{_said(f'handed_{key}')} {_text(value)}"
        for key in ("client", "author", "revision")
        if (value := record.settings.get(key))
    ]
    return f"<p>{' · '.join(parts)}</p>" if parts else ""


def _cards(found: Results, record: StudyRecord) -> str:
    system = _english(system_name(handed_system(found.path, record, found.manifest)))
    cards = {
        f"{MAP}/index.html": ("handed_map", _said("handed_map_hint")),
        TABLES: ("handed_tables", _said("handed_tables_hint")),
        REPORTS["en"]: ("handed_report_en", "Word"),
        REPORTS["fa"]: ("handed_report_fa", "Word"),
        f"{GIS}/{PROJECT_FILE}": ("handed_project", system),
        f"{GIS}/{GEOPACKAGE_FILE}": ("handed_geopackage", _said("handed_geopackage_hint")),
        f"{HVSR}/index.html": ("handed_hvsr", _said("handed_hvsr_hint")),
    }
    links = "\n".join(
        _link(address, f"<b>{_said(key)}</b><small>{hint}</small>")
        for address, (key, hint) in cards.items()
        if (found.path / address).is_file()
    )
    return f'<nav class="cards">{links}</nav>'


def _picture(found: Results) -> str:
    """Held in the page, which so shows it wherever it is sent."""
    layer = found.manifest.held[leading_layer(found.manifest)]
    if not (path := found.path / MAP / "figures" / f"{layer.name}.png").is_file():
        return ""
    source = f"data:image/png;base64,{b64encode(path.read_bytes()).decode()}"
    image = f'<img src="{source}" alt="{escape(layer.title)}">'
    return f'<div class="picture">{_link(f"{MAP}/index.html", image)}</div>'


def _station_links(found: Results) -> dict[str, Links]:
    """The links to each station's figures and tables, by its survey folder."""
    arrays = sorted(f"{ARRAYS}/{path.name}" for path in (found.path / ARRAYS).glob("*"))
    links: dict[str, Links] = {}
    for place in (HVSR, HOLES, *arrays):
        links[place] = defaultdict(list)
        for row in map(without_blanks, found.survey(place).to_dict("records")):
            for name, key in _OF_A_STATION.items():
                if name in row and _is_file(found.path / place, str(row[name])):
                    links[place][row["station"]].append(_link(f"{place}/{row[name]}", _said(key)))
    return links


def _is_file(survey: Path, name: str) -> bool:
    """A user's own column may have the name of one of ours, and any text in it."""
    try:
        return (survey / name).is_file() and (survey / name).resolve().is_relative_to(
            survey.resolve()
        )
    except (OSError, ValueError):
        return False


def _review(record: StudyRecord, links: dict[str, Links]) -> str:
    if not record.attention:
        return ""
    pairs = []
    for name, reason in record.attention.items():
        own = [link for survey in links.values() for link in survey.get(name, ())]
        pairs.append((_text(name), f"{_english(reason)}<small>{' · '.join(own)}</small>"))
    return f'<p class="hint">{_said("handed_review_hint")}</p>{_pairs(pairs)}'


def _work(found: Results, record: StudyRecord, links: dict[str, Links]) -> str:
    arrays = {
        name: own
        for place, survey in links.items()
        if place.startswith(ARRAYS)
        for name, own in survey.items()
    }
    parts = [_lines(step.summary for step in record.steps.values() if step.summary)]
    for key, survey in (("handed_holes", links[HOLES]), ("handed_arrays", arrays)):
        if survey:
            pairs = [(_text(name), " · ".join(own)) for name, own in survey.items()]
            parts.append(_folded(_said(key), len(pairs), _pairs(pairs)))
    if notes := found.manifest.notes:
        items = "".join(f"<li>{_both(escape(one.en), escape(one.fa))}</li>" for one in notes)
        parts.append(_folded(_said("handed_notes"), len(notes), f"<ul>{items}</ul>"))
    return "".join(parts)


def _files(record: StudyRecord) -> str:
    """Those that may hold data and were not used come first, and unfolded."""
    parts = []
    for role in (UNUSED, OPEN, *ROLES, OTHER):
        if not (items := [item for item in record.inputs if item.role == role]):
            continue
        shown = items[:_MOST_QUIET_FILES] if role in (OTHER, "ignore") else items
        pairs = [(_path(item.name, item.parts), _english(item.holds)) for item in shown]
        body = _pairs(pairs, "files")
        if more := len(items) - len(shown):
            body += f'<p class="hint">{_said("handed_more_files", n=more)}</p>'
        title = _said(f"handed_role_{role}")
        parts.append(_folded(title, len(items), body, role, is_open=role == UNUSED))
    return "".join(parts)


def _path(name: str, parts: Sequence[str]) -> str:
    """Each folder by itself, or Persian names would change places with the slashes."""
    endings = " ".join(Path(part).suffix for part in parts)
    rest = f' <span class="count">+ {escape(endings)}</span>' if parts else ""
    return f'<bdi dir="ltr">{"/".join(map(_text, name.split("/")))}{rest}</bdi>'


def _problems(record: StudyRecord) -> str:
    kinds, parts = by_kind(record.problems), []
    for gravity in sorted(Gravity, reverse=True):
        if not (own := [kind for kind in kinds if kind[0].gravity == gravity]):
            continue
        body = "".join(
            f'<details dir="ltr" lang="en"><summary>{escape(said_once(kind, _SUMMARY_LETTERS))}'
            f"</summary>{_lines(one.message for one in kind)}</details>\n"
            for kind in own
        )
        name = gravity.name.lower()
        title, is_grave = _said(f"handed_gravity_{name}"), gravity >= Gravity.UNSAFE
        parts.append(_folded(title, sum(map(len, own)), body, name, is_open=is_grave))
    return "".join(parts)
