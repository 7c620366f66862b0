"""What a folder of results knows of itself: its inputs, its steps, and what each run said."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from microzone import __version__
from microzone.disk import Ledger, file_digest, write_whole
from microzone.errors import Gravity, InputError, Problem
from microzone.study.project.listing import RECORD_FILE
from microzone.study.project.roles import Choice, Item

FORMAT_VERSION = 1
# The places in a folder of results.
INDEX, MAP, GIS, TABLES = "index.html", "map", "gis", "tables.xlsx"
REPORTS = {"en": "report-en.docx", "fa": "report-fa.docx"}
PLATES = "work/plates"  # the reports' maps as PDF, a folder a language
HVSR, HOLES, ARRAYS = "work/hvsr", "work/holes", "work/arrays"  # survey folders; one an array


@dataclass
class StepRecord:
    """One step as it last ran. It is not run again while its `key` and its files hold."""

    key: str
    summary: str = ""  # a line for the user; "" if it gave nothing
    problems: list[Problem] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # the digest of each, by its name
    facts: dict[str, Any] = field(default_factory=dict)  # what later steps need


@dataclass
class StudyRecord:
    """The content of `work/study.json`. It holds no path of the machine that made it."""

    name: str  # the project folder's
    settings: dict[str, Any]  # those of `[study]`
    inputs: list[Item]
    steps: dict[str, StepRecord] = field(default_factory=dict)
    wanting: list[str] = field(default_factory=list)  # what more evidence or settings would add
    findings: list[str] = field(default_factory=list)  # the results, in a few lines
    attention: dict[str, str] = field(default_factory=dict)  # by station, the worst first: why
    changes: list[str] = field(default_factory=list)  # from the run before
    synthetic: bool = False
    stamp: str = ""  # of the code, the decisions and the files' sizes and dates
    bases: dict[str, str] = field(default_factory=dict)  # the same, by kind
    version: str = __version__
    format_version: int = FORMAT_VERSION

    @property
    def problems(self) -> list[Problem]:
        """Every step's, each once."""
        return list(dict.fromkeys(one for step in self.steps.values() for one in step.problems))

    @property
    def files(self) -> dict[str, str]:
        return {name: digest for step in self.steps.values() for name, digest in step.files.items()}

    def write(self, results: Path) -> None:
        text = json.dumps(asdict(self), indent=1, ensure_ascii=False)
        write_whole(results / RECORD_FILE, text.encode(errors="replace"))

    @classmethod
    def read(cls, results: Path) -> "StudyRecord | None":
        """Read a folder's record. None if it has none that is whole."""
        try:
            stored = json.loads((results / RECORD_FILE).read_bytes())
            if stored["format_version"] <= FORMAT_VERSION:
                inputs = [_item(one) for one in stored["inputs"]]
                steps = {name: _step(one) for name, one in stored["steps"].items()}
                return cls(**stored | {"inputs": inputs, "steps": steps})
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None
        raise InputError(f"{results} is of a newer format than this Microzone reads. Upgrade it.")


def results_ledger(results: Path) -> Ledger:
    """Tell which files of a folder of results are ours."""
    if (record := StudyRecord.read(results)) is None:
        return Ledger(results)
    own = RECORD_FILE, file_digest(results / RECORD_FILE)
    return Ledger(results, [*record.files.items(), own])


def _item(stored: dict[str, Any]) -> Item:
    stored["choice"] = Choice(**stored["choice"])
    return Item(**stored)


def _step(stored: dict[str, Any]) -> StepRecord:
    problems = [Problem(text, Gravity(grave), *rest) for text, grave, *rest in stored["problems"]]
    stored["problems"] = problems
    return StepRecord(**stored)
