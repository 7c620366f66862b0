"""Files that are dropped on the page. They stay inside the folder, and replace nothing unasked."""

import os
import re
from collections.abc import AsyncIterator
from pathlib import Path

from microzone.app.refusal import RefusalError
from microzone.disk import replacing
from microzone.study.project.listing import DECISIONS_FILE

MOST_GB = 4  # a day of three channels at 1,000 samples a second is 1 GB
_OURS = ("results", DECISIONS_FILE)
# What Windows forbids in a name, or takes for a device.
_BAD_PART = re.compile(
    r'[\x00-\x1f<>:"|?*\\]|^\.|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)
_LONGEST_PART_BYTES = 255


async def save_upload(
    folder: Path, name: str, chunks: AsyncIterator[bytes], stated_bytes: int, *, replace: bool
) -> None:
    """Stream a file to its place. `name` is its path from the folder, with / between."""
    path = _place(folder, name)
    most_bytes = MOST_GB * 2**30
    too_large = RefusalError(413, "app_too_large", name=name, gb=MOST_GB)
    if stated_bytes > most_bytes:
        raise too_large
    _refuse_taken(path, name, replace)
    with replacing([path]) as (partial,):
        with partial.open("wb") as file:
            async for chunk in chunks:
                file.write(chunk)
                if file.tell() > most_bytes:
                    raise too_large
        _refuse_taken(path, name, replace)  # another may have come meanwhile


def _place(folder: Path, name: str) -> Path:
    parts = name.split("/")
    is_bad = any(
        _BAD_PART.search(part) or len(part.encode(errors="replace")) > _LONGEST_PART_BYTES
        for part in parts
    )
    if is_bad or parts[0].lower() in _OURS:
        raise RefusalError(400, "app_bad_name", name=name)
    path = folder.joinpath(*parts)
    if not path.resolve().is_relative_to(folder) or path.is_dir():  # a link may lead outside
        raise RefusalError(400, "app_bad_name", name=name)
    return path


def _refuse_taken(path: Path, name: str, replace: bool) -> None:
    if os.path.lexists(path) and not replace:
        raise RefusalError(409, "app_taken", name=name)
