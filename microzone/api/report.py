"""`microzone report`: from a map folder to a Word file, with its maps as PDF."""

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from microzone.api.results.maps import Report
from microzone.atlas.manifest import Manifest
from microzone.calls import public
from microzone.errors import InputError, warn
from microzone.figures.maps.plates import Plates
from microzone.messages import LANGUAGES
from microzone.publish.report.assembly import Cover
from microzone.study.progress import Progress, silent
from microzone.study.reporting import write_report_files
from microzone.views import drawn_by


@public
def report(
    map_dir: str | Path,
    *,
    out: str | Path = "report.docx",
    language: str = "en",
    title: str | None = None,
    author: str | None = None,
    client: str | None = None,
    revision: str | None = None,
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
    client
        Whom it is for.
    revision
        Its revision, such as A or 2.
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
    maps_dir = out.with_name(f"{out.stem}_maps")
    folder, plates, _ = write_report_files(
        map_dir, out, maps_dir, language, Cover(title, author, client, revision), progress
    )
    pdfs = list(plates.values())
    if others := sorted(path.name for path in set(maps_dir.glob("*.pdf")) - set(pdfs)):
        warn(f"{maps_dir} also holds files that are not of this report: {', '.join(others)}.")
    result = Report([out, *pdfs])
    result._synthetic = folder.manifest.synthetic
    return drawn_by(result, {n: partial(_plate, folder.path, language, n) for n in plates})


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
