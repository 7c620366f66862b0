"""A folder's report, less its maps, read back as text."""

import json
import re

import docx

import microzone
from microzone.publish.report.assembly import Cover, write_report
from microzone.publish.report.pictures import Maps
from microzone.publish.report.study import Study
from microzone.study.progress import silent


def _text(paragraph):
    return re.sub("[\u200e\u200f]", "", "".join(paragraph.xpath(".//w:t/text()")))


class Report:
    def __init__(self, folder, tmp_path, language="en", next_places=None):
        (opened,) = microzone.open_maps(folder).folders.values()
        path = tmp_path / "report.docx"
        about = {"cover": Cover(), "next_places": next_places, "progress": silent}
        self.gravest = write_report(path, Study(opened), Maps(), language=language, **about)
        self.document = document = docx.Document(path)
        lines = [(p.style, _text(p)) for p in document.element.xpath("//w:p")]
        self.text = "\n".join(text for _, text in lines)
        self.without_references = "\n".join(text for style, text in lines if style != "Reference")
        self.summary = " ".join(text for style, text in lines if style.startswith("Summary"))
        outside_tables = document.element.xpath("/w:document/w:body/w:p")
        self.prose = [_text(p) for p in outside_tables if p.style != "Reference"]
        self._lines = lines

    def styled(self, style):
        return [text for own, text in self._lines if own == style]

    def rows(self, first):
        rows = (row for table in self.document.tables for row in table.rows)
        lines = ([_text(cell._tc) for cell in row.cells] for row in rows)
        return [cells for cells in lines if cells[0] == first]


def change_stations(folder, *changes):
    """Give the first stations of `tests.folders` other values, a dict for each."""
    collection = json.loads((folder / "stations.geojson").read_bytes())
    for feature, change in zip(collection["features"], changes, strict=False):
        feature["properties"] |= change
    (folder / "stations.geojson").write_text(json.dumps(collection))
