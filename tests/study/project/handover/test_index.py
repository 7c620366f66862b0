import shutil
from html.parser import HTMLParser
from urllib.parse import unquote

from microzone.disk import file_digest, file_names
from microzone.errors import Gravity, Problem
from microzone.messages import Words
from microzone.study.project.handover.attention import stations_to_review
from microzone.study.project.handover.findings import findings_of
from microzone.study.project.handover.gis import write_gis
from microzone.study.project.handover.index import write_index
from microzone.study.project.handover.tables import write_tables
from microzone.study.project.record import StepRecord
from microzone.study.project.roles import OPEN, OTHER, ROLES, UNUSED
from tests.study.project.handover.conftest import FORMULA, holes, write_rows


class Page(HTMLParser):
    def __init__(self, results):
        super().__init__()
        self.tags, self.addresses, self.text = set(), set(), ""
        self.feed((results / "index.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        named = (value for name, value in attributes if name in ("href", "src"))
        self.addresses |= {unquote(one) for one in named if not one.startswith("data:")}

    def handle_data(self, data):
        self.text += data


def hand_over(results, project, record):
    write_gis(results, project, record)
    write_tables(results, record)
    write_index(results, record)


def test_every_link_resolves_after_a_move(results, project, record):
    figure = "figures/گمانه #1 100%.png"
    row = {"station": "B11", "response_figure": figure, "spectrum": "gone.csv"}
    write_rows(results / "work/holes/stations.csv", row | {"figure": "../../map/index.html"})
    (results / "work/holes/figures").mkdir()
    for name in ("report-en.docx", "report-fa.docx", f"work/holes/{figure}"):
        (results / name).touch()
    hand_over(results, project, record)
    moved = results.rename(results.with_name("sent"))
    addresses = Page(moved).addresses
    assert all((moved / one).is_file() for one in addresses)
    assert addresses == {
        *("map/index.html", "report-en.docx", "report-fa.docx", "tables.xlsx"),
        *("gis/microzone.qgz", "gis/microzone.gpkg", f"work/holes/{figure}"),
    }


def test_all_that_the_record_says_is_there_as_text(results, record):
    said = [f"<i>{word}" for word in ("title", "client", "found", "changed", "more", "why", "bad")]
    record.settings |= {"title": said[0], "client": said[1]}
    record.findings, record.changes, record.wanting = said[2:3], said[3:4], said[4:5]
    record.attention = {FORMULA: said[5]}
    record.steps["map"] = StepRecord("", "Map", [Problem(said[6], Gravity.UNSAFE)])
    write_index(results, record)
    page = Page(results)
    assert [
        one for one in (*said, FORMULA, "<i>odd.csv", "photo.jpg") if one not in page.text
    ] == []
    assert not page.tags & {"i", "u"}
    assert "img" in page.tags
    assert "SYNTHETIC" not in page.text


def test_synthetic_results_say_so_in_both_languages(peaks_only, record, tmp_path):
    write_index(results := shutil.copytree(peaks_only, tmp_path / "copy"), record)
    assert all(Words(one)("handed_synthetic") in Page(results).text for one in ("en", "fa"))


def test_the_same_results_give_the_same_files_and_leave_the_map_alone(
    town, project, record, tmp_path
):
    def digests(folder):
        return {name: file_digest(folder / name) for name in file_names(folder)}

    record.settings["crs"] = "EPSG:32640"
    first, second = (shutil.copytree(town, tmp_path / name) for name in ("first", "second"))
    hand_over(first, project, record)
    hand_over(second, project, record)
    assert digests(first) == digests(second)
    assert digests(first / "map") == digests(town / "map")


def test_every_role_and_gravity_has_its_words():
    keys = [f"handed_role_{role}" for role in (*ROLES, UNUSED, OTHER, OPEN)]
    keys += [f"handed_gravity_{one.name.lower()}" for one in Gravity]
    assert [key for key in keys if not Words().has(key)] == []


def test_a_map_of_liquefaction_alone_is_handed_over(mapped, project, record):
    results = mapped(holes().drop(columns="vs30"))
    record.findings, record.attention = findings_of(results), stations_to_review(results, record)
    hand_over(results, project, record)
    page = Page(results)
    assert "no site class" in page.text and "LPI over 5 is likely" in page.text
    assert "img" in page.tags
