"""The step from a map folder to its report and the maps beside it."""

import shutil
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from microzone.atlas import open_maps
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE
from microzone.disk import replacing
from microzone.errors import Gravity, InputError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.plates import Plates
from microzone.publish.report.assembly import write_report
from microzone.publish.report.chapters.maps import Plate
from microzone.publish.report.study import Study
from microzone.publish.report.word.writer import is_as_written
from microzone.study.progress import Progress


class Cover(NamedTuple):
    """What the user puts on a report's first page."""

    title: str | None = None
    author: str | None = None
    client: str | None = None
    revision: str | None = None


def write_report_files(
    map_dir: str | Path, out: Path, maps_dir: Path, language: str, cover: Cover, progress: Progress
) -> tuple[MapFolder, dict[str, Path]]:
    """Write the Word file `out`, and each map as PDF. Give the map, and those files by layer."""
    folder = _one_map(map_dir)
    study = Study(folder)
    plates = Plates(folder.path, folder.manifest, language)
    pdfs = [maps_dir / f"{name}.pdf" for name in plates.layers]
    with TemporaryDirectory() as scratch, replacing([out, *pdfs]) as (word, *partials):
        drawn: list[Plate] = []
        for name, draft in zip(plates.layers, partials, strict=True):
            progress("Drawing maps", len(drawn), len(pdfs))
            png, pdf = Path(scratch, f"{name}.png"), Path(scratch, f"{name}.pdf")
            save(plates.draw(name), png, pdf, synthetic=folder.manifest.synthetic)
            shutil.copyfile(pdf, draft)
            drawn.append(Plate(name, plates.title(name), png, plates.size_in(name)))
        with folder.same_build(MANIFEST_FILE):
            pass  # the maps and the text must be of one build
        write_report(
            word,
            study,
            drawn,
            language=language,
            title=cover.title,
            author=cover.author,
            progress=progress,
        )
        _keep_if_edited(out)
    return folder, dict(zip(plates.layers, pdfs, strict=True))


def _one_map(map_dir: str | Path) -> MapFolder:
    folders = open_maps(map_dir).folders
    if len(folders) > 1:
        names = ", ".join(str(Path(map_dir, name)) for name in sorted(folders))
        raise InputError(f"{map_dir} holds several maps, and a report is of one. Name it: {names}.")
    return next(iter(folders.values()))


def _keep_if_edited(out: Path) -> None:
    if out.exists() and not is_as_written(out):
        names = (out.with_name(f"{out.stem}.kept-{number}{out.suffix}") for number in count(1))
        kept = next(name for name in names if not name.exists())
        shutil.copy2(out, kept)
        warn(
            f"{out} was edited, or is no report of ours. It is kept as {kept.name}.",
            Gravity.DROPPED,
        )
