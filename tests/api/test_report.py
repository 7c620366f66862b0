"""`microzone report`, from the folder to the files."""

import re
import shutil
import subprocess
from pathlib import Path

import docx
import pytest
from matplotlib.figure import Figure

import microzone
from microzone.api import report as workflow
from microzone.messages import Words
from microzone.study import reporting
from tests.commands import run
from tests.folders import make_folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_folder(tmp_path_factory.mktemp("maps"), quantities=["a0"])[0]


@pytest.fixture(scope="module")
def written(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "گزارش.docx"
    cover = ["--author", "A & B", "--client", "<City>", "--revision", "2"]
    result = run("report", folder.parent, "--out", out, "--title", "Basin 7", *cover)
    assert result.status == 0, result.err
    return out


@pytest.fixture
def blank_maps(monkeypatch):
    monkeypatch.setattr(workflow.Plates, "draw", lambda self, name, **_: Figure((1, 1)))


def test_the_word_file_has_its_maps_beside_it(written):
    document = docx.Document(written)
    title, _, *cover = (p.text for p in document.paragraphs[:5])
    assert (title, cover) == ("Basin 7", ["Client: <City>", "Author: A & B", "Revision: 2"])
    assert max(max(one.height.inches, one.width.inches) for one in document.inline_shapes) > 9
    assert (written.parent / "گزارش_maps/a0.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="needs LibreOffice's soffice and Poppler's pdftotext",
)
def test_libreoffice_finds_the_pages_and_labels_each_synthetic(written, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*convert, written], check=True, capture_output=True, timeout=300)
    read = ["pdftotext", "-layout", tmp_path / "گزارش.pdf", "-"]
    pages = subprocess.run(read, check=True, capture_output=True).stdout.decode().split("\f")[:-1]
    assert all(Words()("synthetic")[:20] in page for page in pages)
    entries = re.findall(r"^\s*(\S.*?)\.{4,}\s*(\d+)$", pages[1], re.MULTILINE)
    assert len(entries) > 10
    assert "Summary of findings" in pages[2] and "Figure 1" in pages[2]
    assert re.search(r"2\s+The area", pages[3])
    for title, page in entries:
        assert " ".join(title.split()) in " ".join(pages[int(page) - 1].split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "study.pdf"], "Name it study.docx"),
        (["--out", "."], "is a folder"),
        (["--language", "de"], "Use en or fa"),
        (["--out", "open.docx"], "is open in a word processor"),
    ],
)
def test_a_bad_request_is_refused(folder, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    for name in ("open.docx", "~$open.docx"):
        (tmp_path / name).write_text("theirs")
    result = run("report", folder, *arguments)
    assert (result.status, message in result.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"] * 2


def test_the_first_releases_map_gets_its_report(tmp_path, blank_maps):
    maps = Path(__file__).parents[1] / "release/119e927/maps"
    word, *pdfs = microzone.report(maps, out=tmp_path / "r.docx", language="fa")
    assert {"vs30", "class2800", "f0", "zones"} <= {pdf.stem for pdf in pdfs}
    captions = [p for p in docx.Document(word).paragraphs if p.style.name == "Map Caption"]
    assert len(captions) == len(pdfs)


def test_several_maps_are_named(tmp_path):
    for name in ("north", "south"):
        make_folder(tmp_path, name)
    with pytest.raises(microzone.InputError, match=r"several maps.*north.*south"):
        microzone.report(tmp_path, out=tmp_path / "r.docx")


def test_only_an_edited_report_is_kept(folder, written, tmp_path, blank_maps):
    out = shutil.copy(written, tmp_path / "r.docx")
    microzone.report(folder, out=out)
    assert [path.name for path in tmp_path.glob("*.docx")] == ["r.docx"]
    document = docx.Document(out)
    document.add_paragraph("Our advice")
    document.save(out)
    with pytest.warns(microzone.MicrozoneWarning, match=r"kept as r\.kept-1\.docx"):
        microzone.report(folder, out=out)
    assert docx.Document(tmp_path / "r.kept-1.docx").paragraphs[-1].text == "Our advice"


def test_a_failure_loses_nothing(folder, written, tmp_path, monkeypatch, blank_maps):
    def full_disk(*arguments, **more):
        raise OSError(28, "No space left on device")

    def files():
        return {path: path.read_bytes() for path in copy.rglob("*") if path.is_file()}

    copy = shutil.copytree(written.parent, tmp_path / "copy")
    before = files()
    monkeypatch.setattr(reporting, "write_report", full_disk)
    with pytest.raises(microzone.InputError, match="No space left"):
        microzone.report(folder, out=copy / written.name)
    assert files() == before
