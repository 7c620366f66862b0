"""Files that are replaced whole or not at all."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from microzone.errors import InputError


@contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give a stand-in for each path. None takes its place until all are written."""
    partials = [path.parent / f".{token_hex(8)}.partial" for path in paths]
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # find a locked file before any other is replaced
        yield partials
        for partial in partials:
            with partial.open("ab") as stream:
                os.fsync(stream.fileno())
        for partial, path in zip(partials, paths, strict=True):
            partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{', '.join(map(str, paths))} cannot be written ({error.strerror or error}). Check "
            "the folder and the free space, and close any program that has the files open."
        ) from error
    finally:
        for partial in partials:
            with suppress(OSError):
                partial.unlink()


def write_whole(path: Path, content: bytes) -> None:
    with replacing([path]) as (partial,):
        partial.write_bytes(content)
