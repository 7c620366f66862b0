"""Bytes, text and settings from a user's file, within the stated limits."""

import io
import re
import tomllib
import zipfile
from pathlib import Path
from typing import Any

from microzone.encoding import guess_encoding, warn_if_garbled
from microzone.errors import InputError, LimitError
from microzone.tables.limits import check_size, current_limits
from microzone.tables.wording import worded

_QUOTED_OR_UNSEEN = re.compile("(\"[^\"\n]*\"|'[^'\n]*')|[\u00a0\u200b\u200e\u200f\u202a-\u202f]")


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file.")
        size = path.stat().st_size
        check_size(size, str(path))
        with path.open("rb") as stream:
            # A pipe has no size to check beforehand.
            data = stream.read(size or current_limits().file_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). If it is open in Excel, close it."
        ) from error
    check_size(len(data), str(path))
    return data


def open_archive(data: bytes, name: str) -> zipfile.ZipFile:
    """Open a zip whose declared sizes, to which `zipfile` holds each member, are within limits."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    expanded = sum(member.file_size for member in members)
    limits = current_limits()
    if expanded > limits.expanded_bytes or len(members) > limits.members:
        most_mb = limits.expanded_bytes // 10**6
        raise LimitError(worded("table_expands", name=name, mb=most_mb, members=limits.members))
    return archive


def decode(data: bytes, name: str) -> str:
    """Text with `\\n` line ends, from any ordinary encoding."""
    encoding = guess_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(worded("table_encoding", name=name, line=str(line))) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(worded("table_not_text", name=name))
    warn_if_garbled(text, encoding, name)
    text = re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text
    # Text copied from a README keeps its code fence.
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text


def read_text(path: Path | str) -> str:
    """A text file in UTF-8, UTF-16, Windows-1256 or Windows-1252, with `\\n` line ends."""
    return decode(read_bytes(Path(path)), str(path))


def plain_toml(text: str) -> str:
    """Make spaces of the unseen marks that web pages and right-to-left editors leave in TOML."""
    return _QUOTED_OR_UNSEEN.sub(lambda match: match[1] or " ", text)


def read_settings(path: Path | str) -> dict[str, Any]:
    """A TOML file in any ordinary encoding."""
    text = plain_toml(read_text(path))
    try:
        settings = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        raise InputError(f"{path} is not valid TOML: {error}. {_toml_remedy(line)}") from None
    # "D:\temp\new" is valid TOML, with a tab and a line break in it.
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r'[^#\']*"[A-Za-z]:\\[btnfr]', line):
            raise InputError(f"{path}, line {number}: {_toml_remedy(line)}")
    return settings


def _toml_remedy(line: str) -> str:
    if "\\" in line:
        return r"Put a Windows path in single quotes, as in 'D:\survey', or write it with /."
    if re.search("[“”‘’«»]", line):
        return 'Replace the curly quotes with straight ones (").'
    if re.search(r"[۰-۹٠-٩]|=\s*\d+[,/]\d", line):
        return "Write numbers with Latin digits and a decimal point, as in 0.5."
    return 'Write each setting as name = value, with text in quotes, as in name = "Tehran".'
