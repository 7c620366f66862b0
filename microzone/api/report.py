"""`microzone report`: from a map folder to a Word file, with its maps as PDF."""

import shutil
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

from microzone.api.results.maps import Report
from microzone.atlas import open_maps
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE, Manifest
from microzone.calls import public
from microzone.disk import replacing
from microzone.errors import Gravity, InputError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.plates import Plates
from microzone.messages import LANGUAGES
from microzone.publish.report.assembly import write_report
from microzone.publish.report.chapters.maps import Plate
from microzone.publish.report.study import Study
from microzone.publish.report.word.writer import is_as_written
from microzone.study.progress import Progress, silent
from microzone.views import drawn_by


@public
def report(
    map_dir: str | Path,
    *,
    out: str | Path = "report.docx",
    language: str = "en",
    title: str | None = None,
    author: str | None = None,
    progress: Progress = silent,
) -> Report:
    """Write a map's study as an editable Word file, as `microzone report` does.

    Parameters
    ----------
    map_dir
        One map folder.
    out
        The Word file. One there that someone edited is kept beside it.
    language
        en, or fa for Persian from right to left.
    title
        For the cover. The default names the map.
    author
        Who signs the report.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    list of Path
        The Word file, then each map as PDF in the folder `<out's stem>_maps`. `plot(layer)` draws a
        map as the report has it.

    Examples
    --------
    >>> import microzone
    >>> files = microzone.report("maps/site", out="study.docx")  # the map of `build`'s example
    >>> files[0].name, files[1].parent.name
    ('study.docx', 'study_maps')
    """
    if language not in LANGUAGES:
        raise InputError(f"There is no language {language!r}. Use {' or '.join(LANGUAGES)}.")
    out = Path(out).expanduser()
    _check_destination(out)
    folder = _one_map(map_dir)
    study = Study(folder)
    plates = Plates(folder.path, folder.manifest, language)
    maps_dir = out.with_name(f"{out.stem}_maps")
    pdfs = [maps_dir / f"{name}.pdf" for name in plates.layers]
    with TemporaryDirectory() as scratch, replacing([out, *pdfs]) as (word, *partials):
        drawn: list[Plate] = []
        for name, draft in zip(plates.layers, partials, strict=True):
            progress("Drawing maps", len(drawn), len(pdfs))
            png, pdf = Path(scratch, f"{name}.png"), Path(scratch, f"{name}.pdf")
            save(plates.draw(name), png, pdf, synthetic=folder.manifest.synthetic)
            shutil.copyfile(pdf, draft)
            drawn.append(Plate(name, plates.title(name), png, plates.size_in))
        with folder.same_build(MANIFEST_FILE):
            pass  # the maps and the text must be of one build
        write_report(
            word, study, drawn, language=language, title=title, author=author, progress=progress
        )
        _keep_if_edited(out)
    if others := sorted(path.name for path in set(maps_dir.glob("*.pdf")) - set(pdfs)):
        warn(f"{maps_dir} also holds files that are not of this report: {', '.join(others)}.")
    result = Report([out, *pdfs])
    result._synthetic = folder.manifest.synthetic
    return drawn_by(result, {n: partial(_plate, folder.path, language, n) for n in plates.layers})


def _plate(folder: Path, language: str, name: str) -> Figure:
    return Plates(folder, Manifest.read(folder), language).draw(name)


def _check_destination(out: Path) -> None:
    if out.is_dir():
        raise InputError(f"{out} is a folder. Name the Word file, such as {out / 'report.docx'}.")
    if out.suffix.lower() != ".docx":
        raise InputError(
            f"The report is a Word file, and {out} does not end in .docx. Name it "
            f"{out.with_suffix('.docx')}; Word and LibreOffice can then save it in other formats."
        )
    # Only Windows refuses to replace an open file. Word shortens a long name in its lock.
    locks = [f"~${out.name[cut:]}" for cut in range(3)] + [f".~lock.{out.name}#"]
    for lock in map(out.with_name, locks):
        if out.exists() and lock.exists():
            raise InputError(
                f"{out} is open in a word processor. Close it, or choose another name. If no "
                f"program has it open, delete {lock.name} beside it."
            )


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
