"""A whole study's result, and its plan. Neither loads a scientific library until it is drawn."""

import re
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from microzone.errors import Gravity, Problem
from microzone.problems import some
from microzone.study.project.record import INDEX, MAP, REPORTS
from microzone.study.project.roles import OPEN, OTHER, UNUSED, Item
from microzone.study.project.run import Plan, Studied
from microzone.views import Drawings, Result, View, counted


class StudyResult(Result, dict[str, Any]):
    """The keys of `microzone study --json`. `plot(layer)` draws a layer of its map."""

    out: Path

    @classmethod
    def of(cls, out: Path, studied: Studied) -> "StudyResult":
        record, ran = studied
        result = cls(
            name=record.name,
            results=str(out),
            index=str(out / INDEX),
            map=str(out / MAP),
            reports={language: str(out / name) for language, name in REPORTS.items()},
            synthetic=record.synthetic,
            settings=record.settings,
            files=list(map(_file, record.inputs)),
            questions=[],
            steps={name: step.summary for name, step in record.steps.items() if step.summary},
            ran=ran,
            findings=record.findings,
            changes=record.changes if ran else [],
            wanting=record.wanting,
            review=[{"station": name, "reason": why} for name, why in record.attention.items()],
            warnings=[_warning(one) for one in record.problems],
        )
        result.out = out
        return result

    @property
    def map(self) -> Path:
        return self.out / MAP

    def _view(self) -> View:
        lines = [". ".join(self["steps"].values()) + ".", *self["findings"]]
        if not self["ran"]:
            lines.insert(0, "Nothing has changed since the last run.")
        lines += self["changes"]
        if self["wanting"]:
            lines.append(" ".join(self["wanting"]))
        problems = [
            Problem(one["message"], Gravity[one["gravity"].upper()], one["kind"], one["station"])
            for one in self["warnings"]
        ]
        details = [f"{one['name']}: {_verdict(one)}" for one in self["files"]]
        return View(
            f"Study of {self['name']}", lines, (), self["synthetic"], problems, details=details
        )

    def _figures(self) -> Drawings:
        from microzone.api.results.maps import Folders

        return Folders([self.map])._figures()


class StudyPlan(Result, dict[str, Any]):
    """The keys of `microzone study --plan --json`."""

    _asked: list[str]

    @classmethod
    def of(cls, name: str, planned: Plan) -> "StudyPlan":
        from microzone.study.project.decisions_file import question_lines

        stock, steps, wanting = planned
        plan = cls(
            name=name,
            files=list(map(_file, stock.items)),
            questions=list(map(asdict, stock.questions)),
            steps=steps,
            wanting=wanting,
            warnings=[_warning(one) for one in stock.problems],
        )
        plan._asked = question_lines(stock.questions)
        return plan

    def _view(self) -> View:
        alike = defaultdict(list)
        for one in self["files"]:
            is_many = one["role"] in ("recording", "curve", "array", OTHER)
            alike[one["role"], "" if is_many else one["holds"]].append(one["name"])
        last = (OPEN, UNUSED, "ignore", OTHER)
        order = sorted(alike, key=lambda kind: last.index(kind[0]) if kind[0] in last else -1)
        lines = [
            f"{role:<11} {some(alike[role, holds])}"
            + (f": {_in_all(role, holds, len(alike[role, holds]))}" if holds else "")
            for role, holds in order
        ]
        lines += [f"It would run: {'; '.join(self['steps']) or 'nothing'}.", *self["wanting"]]
        lines += [f"Warning: {one['message']}" for one in self["warnings"]]
        if self._asked:
            lines += ["To be answered first, by a flag or in study.toml:", *self._asked]
        details = [f"{one['name']}: {_verdict(one)}" for one in self["files"]]
        title = f"Plan for {self['name']}, of {counted(len(self['files']), 'file')}"
        return View(title, lines, details=details)


def _in_all(role: str, holds: str, files: int) -> str:
    """Say what several files hold, given what each one does."""
    if files == 1 or not holds[0].isdigit():
        return holds
    each = re.fullmatch(r"(\d+) (hole|station|position)s?\b(\D*(?:Vs30\D*)?)", holds)
    if each and role != OPEN:  # which may be two versions of one table
        return counted(int(each[1]) * files, each[2]) + each[3]
    return f"in each, {holds}"


def _file(item: Item) -> dict[str, Any]:
    return {"name": item.name, "role": item.role, "holds": item.holds, "parts": list(item.parts)}


def _verdict(file: dict[str, Any]) -> str:
    return f"{file['role']} ({file['holds']})" if file["holds"] else str(file["role"])


def _warning(problem: Problem) -> dict[str, str]:
    gravity = problem.gravity.name.lower()
    return {
        "message": problem.message,
        "gravity": gravity,
        "kind": problem.kind,
        "station": problem.name,
    }
