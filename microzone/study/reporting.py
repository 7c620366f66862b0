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
from microzone.errors import Gravity, InputError, held_warnings, warn
from microzone.figures.maps.plates import Plates
from microzone.publish.report.assembly import Cover, write_report
from microzone.publish.report.chapters.limits import NextPlaces
from microzone.publish.report.pictures import Maps, Plate
from microzone.publish.report.study import Study
from microzone.publish.report.word.writer import is_as_written
from microzone.study.progress import Progress, silent
from microzone.study.suggestions import layer_to_measure, rank_places

_NEXT_PLACES = 5


class Written(NamedTuple):
    folder: MapFolder
    pdfs: dict[str, Path]  # by the map's name
    gravest: list[str]  # of the report's limits, in its language


def write_report_files(
    map_dir: str | Path, out: Path, maps_dir: Path, language: str, cover: Cover, progress: Progress
) -> Written:
    """Write the Word file `out`, and each map as PDF."""
    folder = _one_map(map_dir)
    study = Study(folder)
    drawer = Plates(folder.path, folder.manifest, language)
    pdfs = {name: maps_dir / f"{name}.pdf" for name in (*drawer.layers, *drawer.extras)}
    with TemporaryDirectory() as scratch, replacing([out, *pdfs.values()]) as (word, *partials):
        plates: dict[str, Plate] = {}
        for name, partial in zip(pdfs, partials, strict=True):
            progress("Drawing maps", len(plates), len(pdfs))
            png, pdf = Path(scratch, f"{name}.png"), Path(scratch, f"{name}.pdf")
            drawer.save(name, png, pdf)
            shutil.copyfile(pdf, partial)
            plates[name] = Plate(name, drawer.title(name), png, drawer.size_in(name))
        gravest = write_report(
            word,
            study,
            Maps(plates, drawer),
            language=language,
            cover=cover,
            next_places=next_places(folder),
            progress=progress,
        )
        with folder.same_build(MANIFEST_FILE):
            pass  # the maps and the text must be of one build
        _keep_if_edited(out)
    return Written(folder, pdfs, gravest)


def next_places(folder: MapFolder) -> NextPlaces | None:
    """Choose where to measure next. None for a map that has no class which that would improve."""
    try:
        with held_warnings() as doubts:
            layer = layer_to_measure(folder.manifest, None)
            places, _ = rank_places(folder, layer, _NEXT_PLACES, None, None, silent)
    except InputError:
        return None
    return None if doubts else NextPlaces(layer, places.to_dict("records"))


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
