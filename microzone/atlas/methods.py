"""`methods.json`: how the surveys behind a map were processed, as its report tells it.

    runs      by command (hvsr, response, liquefaction), a list of runs. A run has the `stations`
              of the map that it made, and its `options` as the survey folder recorded them.
    safety    by station: the `lpi` that it belongs to, `water_m`, and for each test its `depth`,
              `top`, `bottom` and `safety_factor`, which is null where the test was screened out.

A map made from plain tables, or by an earlier release, has no such file.
"""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from microzone.atlas.manifest import damaged

METHODS_FILE = "methods.json"
# For each command, a column that a station has only if that command gave it a result.
RESULT_COLUMNS = {
    "hvsr": "hvsr_source",
    "response": "spectrum",
    "liquefaction": "liquefaction_tests",
}


@dataclass
class Methods:
    """The content of the file."""

    runs: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    safety: dict[str, dict[str, Any]] = field(default_factory=dict)

    def write(self, folder: Path) -> None:
        if self.runs or self.safety:
            text = json.dumps(asdict(self), ensure_ascii=False, separators=(",", ":"))
            (folder / METHODS_FILE).write_text(text, encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Methods":
        if not (folder / METHODS_FILE).is_file():
            return cls()
        try:
            record = json.loads((folder / METHODS_FILE).read_bytes())
            runs = {
                command: [one | {"stations": list(one["stations"])} for one in own]
                for command, own in record["runs"].items()
            }
            return cls(runs, dict(record["safety"]))
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise damaged(folder, f"{METHODS_FILE} cannot be read ({error})") from error
