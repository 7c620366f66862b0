"""`make pictures`: run the guides, and put this run's output and figures into the manual.

It needs chromium, QGIS, LibreOffice and pdftoppm, as the tests do.
"""

import argparse
import io
import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageChops, ImageOps

from docs.scripts.reader import GUIDES, ROOT, Reader
from microzone.cli import main as microzone
from tests.app.sessions import opened
from tests.browser import launch, open_page
from tests.qgis import run_in_qgis

_PICTURES = ROOT / "docs/pictures"
_MOST_BYTES = 110_000
_FIGURES = {
    "boreholes-vs30": "maps/town/figures/vs30.png",
    "boreholes-amplification": "maps/shaking/figures/amplification_1s.png",
    "response": "response/figures/BH4.response.png",
    "liquefaction-hole": "assessed/figures/L1.liquefaction.png",
    "demo": "demo/comparison.png",
    "hv": "survey/figures/SY001.png",
    "calibration": "calibration/thickness.png",
    "inversion": "survey/figures/SY001.inversion.png",
    "recordings-f0": "maps/basin/figures/f0.png",
    "dispersion": "site/figures/dispersion.png",
    "record": "spectra/figures/Q01.record.png",
    "python": "SY002.png",
    "variogram": "maps/iran/figures/vs30_variogram.png",
    "validation": "maps/iran/figures/vs30_validation.png",
}
_PLAIN = ("variogram", "validation", "dispersion")  # one panel each
_POINT = "at=35.7,51.39&view=35.7,51.36,11"
_SCREENS = {"page": f"{_POINT}&lang=en", "page-fa": f"{_POINT}&layer=vs30&lang=fa"}
_EXPORT_LAYOUT = """
project = QgsProject.instance()
project.read(args[0])
exporter = QgsLayoutExporter(project.layoutManager().layouts()[0])
settings = exporter.ImageExportSettings()
settings.dpi = 100
result = int(exporter.exportToImage(args[1], settings))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="Work here, and skip commands already run here.")
    keep = parser.parse_args().keep
    with TemporaryDirectory() as scratch:
        work = keep or Path(scratch)
        work.mkdir(exist_ok=True)
        with chdir(work):
            _follow_the_guides()
            for name, picture in _pictures():
                _save(picture, _PICTURES / f"{name}.png", width=600 if name in _PLAIN else 1000)
            both = [_figure(f"maps/{region}/figures/vs30.png") for region in ("tehran", "iran")]
            _save(_side_by_side(both), ROOT / "maps/previews/vs30.png", width=1400)


def _follow_the_guides() -> None:
    reader, record = Reader(_run), Path("printed.json")
    if record.exists():
        reader.printed = json.loads(record.read_bytes())
    try:
        for page in GUIDES:
            if re.search(r"```text|\(pictures/", (ROOT / page).read_text(encoding="utf-8")):
                (ROOT / page).write_text(reader.follow(page), encoding="utf-8")
    finally:
        record.write_text(json.dumps(reader.printed), encoding="utf-8")


def _run(words: list[str]) -> str:
    if words[0] == "serve":  # it would never end
        return ""
    print("microzone", *words, flush=True)
    with redirect_stdout(io.StringIO()) as stream:
        try:
            microzone(words)
        except SystemExit as stop:
            if stop.code:
                raise
    return stream.getvalue().replace(f"{Path.cwd()}/", "")


def _pictures() -> Iterator[tuple[str, Image.Image]]:
    for name, path in _FIGURES.items():
        yield name, _figure(path)

    with launch() as browser:
        for name, state in _SCREENS.items():
            address = f"{Path('maps/tehran/index.html').resolve().as_uri()}#{state}"
            with open_page(browser, address, width=1100, height=700) as page:
                page.card()
                yield name, Image.open(io.BytesIO(page.tab.screenshot())).convert("RGB")
        tab = browser.new_page(viewport={"width": 1200, "height": 700})
        tab.goto(Path("demo/results/index.html").resolve().as_uri())
        yield "study", Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
        with opened(Path("demo")) as app:
            tab.goto(f"{app.url}#review")
            tab.wait_for_selector("[data-station]")
            yield "app", Image.open(io.BytesIO(tab.screenshot())).convert("RGB")

    run_in_qgis(_EXPORT_LAYOUT, Path("maps/tehran/microzone.qgz").resolve(), Path.cwd() / "a3.png")
    yield "qgis", _figure("a3.png")
    yield "report", _side_by_side(_report_pages("tehran.docx"))


def _report_pages(name: str) -> list[Image.Image]:
    """The summary, the chapter on the ground, and the map of Vs30."""
    profile = f"-env:UserInstallation={Path('office').resolve().as_uri()}"
    _tool("soffice", profile, "--headless", "--convert-to", "pdf", name)
    pdf = str(Path(name).with_suffix(".pdf"))
    texts = _tool("pdftotext", "-layout", pdf, "-").decode().split("\f")
    pages = []
    for heading in (r"\d +Summary of findings", r"\d +The ground", r"Map \d+\. Vs30"):
        number = next(
            str(number)
            for number, text in enumerate(texts, 1)
            if any(re.fullmatch(heading, line.strip()) for line in text.splitlines())
        )
        png = _tool("pdftoppm", "-png", "-r", "80", "-f", number, "-l", number, pdf)
        pages.append(ImageOps.expand(Image.open(io.BytesIO(png)).convert("RGB"), 2, "silver"))
    return pages


def _tool(*command: str) -> bytes:
    return subprocess.run(command, check=True, capture_output=True, timeout=600).stdout


def _figure(path: str) -> Image.Image:
    """A figure with its white margin cut to a narrow one."""
    picture = Image.open(path).convert("RGB")
    return ImageOps.expand(picture.crop(ImageChops.invert(picture).getbbox()), 12, "white")


def _side_by_side(pictures: list[Image.Image]) -> Image.Image:
    gap = 16
    width = sum(picture.width + gap for picture in pictures) - gap
    row, left = Image.new("RGB", (width, max(p.height for p in pictures)), "white"), 0
    for picture in pictures:
        row.paste(picture, (left, 0))
        left += picture.width + gap
    return row


def _save(picture: Image.Image, path: Path, width: int) -> None:
    """As a palette PNG, made smaller until it is light enough."""
    width = min(width, picture.width)
    while True:
        small = ImageOps.contain(picture, (width, picture.height), Image.Resampling.LANCZOS)
        content = io.BytesIO()
        # This method keeps a colour scale's rare ends, and k-means then smooths the map.
        small = small.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3000)
        small.save(content, "PNG", optimize=True)
        if content.tell() <= _MOST_BYTES:
            break
        width = int(0.98 * width * (_MOST_BYTES / content.tell()) ** 0.6)
    path.write_bytes(content.getvalue())
    print(f"{path.relative_to(ROOT)}: {width} pixels wide, {content.tell() // 1000} kB")


if __name__ == "__main__":
    main()
