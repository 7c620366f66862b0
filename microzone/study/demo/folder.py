"""The demo's folder: it replaces an earlier demo's own files, and nothing else."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from microzone.disk import file_digest, file_names
from microzone.errors import InputError
from microzone.study.survey_folder import (
    RECORD_FILE,
    STATE,
    SurveyFolder,
    read_ledger,
    survey_folder,
)

_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # left by looking at a folder
_REMEDY = "The demo's made-up data needs a folder of its own: give --out a new or empty one."


@contextmanager
def demo_folder(out: Path, entries: Collection[str]) -> Iterator[SurveyFolder]:
    """Open `out`, emptied of the last demo. `entries` names what the demo writes in it."""
    _refuse_others_folder(out, entries)
    with survey_folder(out, marked=False) as folder:
        folder.drop(*_contents(out))
        folder.commit()
        try:
            yield folder
        finally:  # the steps write their own folders
            ours = [name for name in _contents(out) if name.split("/")[0] in entries]
            folder.claim({name: file_digest(out / name) for name in ours})


def _refuse_others_folder(out: Path, entries: Collection[str]) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. {_REMEDY}")
    for parent in out.resolve().parents:
        if (parent / RECORD_FILE).is_file() or (parent / "vs30.tif").is_file():
            raise InputError(f"{out} lies inside the map or survey {parent}. {_REMEDY}")
    ledger = read_ledger(out)
    for name in _contents(out):
        if name.split("/")[0] not in entries or not ledger.is_ours(name):
            raise InputError(
                f"{out} holds {name}, which was changed or added since any demo. {_REMEDY}"
            )


def _contents(out: Path) -> list[str]:
    names = [name for name in file_names(out) if not name.startswith(f"{STATE}/")]
    return [name for name in names if Path(name).name not in _LITTER]
