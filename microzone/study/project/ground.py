"""The steps from all the evidence to the map: site response, liquefaction and the build."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.atlas.manifest import Manifest
from microzone.errors import Problem
from microzone.problems import left_out, of_stations
from microzone.site.classes import ClassScheme
from microzone.site.design_spectrum import HAZARD_ZONES, hazard_zone
from microzone.stations.analyses import OF_AN_ANALYSIS
from microzone.stations.assessments import OF_AN_ASSESSMENT
from microzone.stations.boreholes.hole import Hole
from microzone.stations.checking import assemble
from microzone.stations.columns import FILE, LOG, ROW
from microzone.stations.inputs import Inputs
from microzone.stations.reading import read_inputs
from microzone.study.liquefaction.step import liquefaction_step
from microzone.study.logged import Logged
from microzone.study.maps.building import build_map
from microzone.study.project.corrections import Corrections, corrected, warn_of_strangers
from microzone.study.project.decisions import Decisions
from microzone.study.project.ground_settings import StepSettings
from microzone.study.project.measuring import unless_nothing
from microzone.study.project.record import HOLES, HVSR, MAP
from microzone.study.project.roles import Stock
from microzone.study.project.stages import Made, Stages
from microzone.study.project.stock.layer_files import write_layer_files
from microzone.study.project.stock.reading import ground_inputs
from microzone.study.response.station import ResponseWork
from microzone.study.response.step import response_step
from microzone.study.settings import (
    ResponseSettings,
    files_named,
)
from microzone.views import counted

_GIS_ROLES = ("boundary", "geology", "elevation", "faults", "zones", "districts", "overlay")


@dataclass
class Ground:
    """The user's tables and logs, with the `surveys` that were measured: their places, by step."""

    stages: Stages
    decisions: Decisions
    stock: Stock
    corrections: Corrections
    surveys: Mapping[str, str]

    @cached_property
    def settings(self) -> StepSettings:
        return StepSettings(self.decisions, self.stock, self.stages.staged)

    def run(self) -> None:
        """Analyse the holes as far as the settings allow, and build the map."""
        stages, items = self.stages, self.stock.having("logs", "stations")
        tables = [self.decisions.folder / item.file for item in items]
        tables += [self.decisions.folder / part for item in items for part in item.parts]
        write_layer_files(
            self.decisions.folder, self.stock, stages.staged, self.decisions.settings.crs
        )
        build, (response, liquefaction) = self.settings.build, self.settings.analyses
        evidence = items, self.corrections, self.decisions.settings.crs, build.scheme

        analysed = [stages.steps[step].key for step in self._analysed_surveys]
        named = [*tables, *files_named(response), *files_named(liquefaction)]
        key = stages.key(named, evidence, analysed, response, liquefaction)
        holes = stages.step("holes", [HOLES], key, self._analyse)

        measured = [stages.steps[step].key for step in self.surveys]
        gis = self.stock.having(*_GIS_ROLES)
        parts = [self.decisions.folder / part for item in gis for part in item.parts]
        key = stages.key([*files_named(build), *parts], evidence, measured, holes.key, build)
        stages.step("map", [MAP], key, partial(self._build, holes.facts))

    @property
    def _analysed_surveys(self) -> dict[str, str]:
        """The surveys that have profiles."""
        steps = self.stages.steps
        return {
            step: place
            for step, place in self.surveys.items()
            if place != HVSR or steps[step].facts["inverted"]
        }

    def _read(self, surveys: Mapping[str, str]) -> tuple[Inputs, ClassScheme]:
        folders = [self.stages.staged / place for place in surveys.values()]
        inputs, scheme = ground_inputs(
            self.decisions.folder, self.stock, folders, self.settings.build
        )
        return corrected(inputs, self.corrections), scheme

    def _analyse(self) -> Made:
        response, liquefaction = self.settings.analyses
        surveys = self._analysed_surveys
        if not ((response or liquefaction) and (surveys or self.stock.having("logs", "stations"))):
            return Made()
        out, runner = self.stages.staged / HOLES, self.stages.runner_for(HOLES)
        sources = [self.stages.staged / place for place in surveys.values()]
        logged = Logged.of(self._read(surveys)[0], sources, self.settings.build.spt_relation)
        holes = [one for one in logged.rows[LOG] if isinstance(one, Hole)]
        facts: dict[str, Any] = {"rock_pga": _rock_pga_g(response)}
        facts["rows"] = logged.rows[["station", FILE, ROW]].to_numpy().tolist()
        summaries: list[str] = []
        problems: list[Problem] = []

        def respond() -> Made:
            assert response
            self.stages.workers.load(ResponseWork.__module__)  # while the motion is made here
            _, results, failures, _ = response_step(logged, out, response, runner)
            facts["rock_pga"] = next(iter(results.values()))["rock_pga"]
            return _responses_made(results, [one for one in failures if one[0] in with_logs])

        def assess() -> Made:
            assert liquefaction
            settings, source = liquefaction, logged
            if not (settings.hazard or settings.rock_pga or settings.surface_pga):
                rock: dict[str, Any] = {"rock_pga": self._rock_pga(facts)}
                settings = replace(settings, **rock)
            if summaries:
                source = Logged.read([out], out, settings)
            _, results, failures, _ = liquefaction_step(source, out, settings, runner)
            said = of_stations(
                {name: row["liquefaction_warnings"] for name, row in results.items()}
            )
            summary = f"Liquefaction: {counted(len(results), 'hole')}"
            return Made(summary, [*(left_out(*one) for one in failures), *said])

        with_logs = set(logged.rows["station"][logged.rows[LOG].notna()])
        for what, work, has_data in (
            ("Site response", respond, response and any(one.has_profile for one in holes)),
            ("Liquefaction", assess, liquefaction and any(one.spt or one.cone for one in holes)),
        ):
            if has_data and (made := unless_nothing(what, work)).summary:
                summaries.append(made.summary)
                problems += made.problems
        return Made(". ".join(summaries), problems, facts)

    def _rock_pga(self, facts: Mapping[str, Any]) -> Any:
        response = self.settings.analyses[0]
        return self.settings.build.rock_pga or facts.get("rock_pga") or _rock_pga_g(response)

    def _build(self, holes: Mapping[str, Any]) -> Made:
        out, progress = self.stages.staged / MAP, self.stages.runner.progress
        progress("Reading stations", 0, 1)
        inputs, scheme = self._read(self.surveys)
        warn_of_strangers(self.corrections, inputs.rows["station"])
        if self.stages.steps["holes"].summary:
            inputs = _with_results(inputs, self.stages.staged / HOLES, holes["rows"])
        rock: dict[str, Any] = {"rock_pga": self._rock_pga(holes)}
        settings = replace(self.settings.build, **rock)
        stations = assemble(inputs, settings.relation, scheme, settings.spt_relation)
        build_map(stations, out, settings, progress, self.stages.workers)
        out.with_name(f".{MAP}.lock").unlink(missing_ok=True)
        manifest = Manifest.read(out)
        summary = (
            f"Map: {counted(len(stations.table), 'station')}, cells of {manifest.cell_m:.0f} m"
        )
        tested = [one for one in stations.logs.values() if isinstance(one, Hole)]
        facts = {"synthetic": manifest.synthetic, "layers": list(manifest.layers)}
        return Made(summary, (), facts | {"tested": any(one.spt or one.cone for one in tested)})


def _rock_pga_g(response: ResponseSettings | None) -> float | None:
    """The rock's PGA, where the settings say it with no analysis."""
    if response is None:
        return None
    return response.pga or (response.hazard and HAZARD_ZONES[hazard_zone(response.hazard)]) or None


def _responses_made(results: Mapping[str, Any], failures: list[tuple[str, str]]) -> Made:
    doubtful = [name for name, row in results.items() if row["response_flags"]]
    problems = [left_out(*one) for one in failures]
    problems += of_stations(
        {name: row["response_warnings"] for name, row in results.items()}, doubtful
    )
    summary = f"Site response: {counted(len(results), 'station')}"
    if doubtful:
        summary += f", {len(doubtful)} not to be trusted"
    return Made(summary, problems)


def _with_results(inputs: Inputs, survey: Path, origins: list[list[Any]]) -> Inputs:
    """Put each analysis in the row that it was made of, so that the map accounts for that row.

    `origins` has each station's name in the `survey`, with its file and row.
    """
    results = read_inputs(survey)[0].rows.set_index("station")
    name_at = {(file, row): name for name, file, row in origins}
    rows = inputs.rows.copy()
    names = pd.Series([name_at.get(place) for place in zip(rows[FILE], rows[ROW], strict=True)])
    found = results.reindex(names).set_axis(rows.index)
    for columns, mark in ((OF_AN_ANALYSIS, "spectrum"), (OF_AN_ASSESSMENT, "liquefaction_tests")):
        if mark not in found:
            continue
        for column in found.columns.intersection([*columns]):
            own = rows[column] if column in rows else pd.Series(index=rows.index, dtype=float)
            rows[column] = found[column].where(found[mark].notna(), own)
    return replace(inputs, rows=rows, files=[*inputs.files, survey / "stations.csv"])
