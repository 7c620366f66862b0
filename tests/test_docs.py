"""The manual against the repository and the program. `make docs` checks the site's links."""

import html
import re
from pathlib import Path

import pytest

import microzone
from microzone.messages import topic
from microzone.publish.report.chapters.references import in_full

ROOT = Path(__file__).resolve().parents[1]
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *DOCS]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        yield (page.parent / name if name else page).resolve(), anchor


@each_page
def test_every_relative_link_resolves(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_contents_list_every_page():
    assert {target for target, _ in links(ROOT / "docs/index.md")} == {
        page for page in PAGES if page.name != "index.md"
    }


def test_every_picture_is_shown_and_light():
    shown = {target for page in PAGES for target, _ in links(page)}
    for picture in [*(ROOT / "docs/pictures").iterdir(), ROOT / "maps/previews/vs30.png"]:
        assert picture in shown
        assert picture.stat().st_size < 130_000, picture


def test_the_bibliography_is_the_reports():
    entries = re.findall(r"^- (.*)", prose(ROOT / "docs/bibliography.md"), re.MULTILINE)
    listed = [html.unescape(re.sub(r"<(http\S+)>", r"\1", entry)) for entry in entries]
    assert listed == sorted(map(in_full, topic("references").values()))


def test_the_code_names_only_pages_that_exist():
    for source in (ROOT / "microzone").rglob("*.py"):
        for name in re.findall(r"docs/[\w-]+\.md", source.read_text(encoding="utf-8")):
            assert (ROOT / name).exists(), f"{source} names {name}"


@each_page
def test_the_words_are_the_fields(page):
    words = re.sub(r"`[^`]*`", "", prose(page))  # flags and keys keep their released names
    jargon = r"(?:prior|trend) speaks|\bveil|\bhighest\s+(?:\S+\s+)?peak|یاخته"
    assert not re.findall(jargon, words, re.IGNORECASE)


@each_page
def test_only_public_names_are_offered(page):
    text = page.read_text(encoding="utf-8")
    text = text.replace("python -m microzone.examples ", "")  # a command, which the guides run
    used = set(re.findall(r"(?<![\w/.-])microzone\.(\w+)", text))
    for names in re.findall(r"from microzone import (.*)", text):
        used |= set(re.findall(r"\w+", names))
    assert used <= {*microzone.__all__, "__all__", "__version__", "gpkg", "qgz"}
