"""A table or a log, with the choices that hold for that file alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class TableFile:
    """`name` is what messages and the account call it, if not by the file's own name."""

    path: Path
    name: str = ""
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
