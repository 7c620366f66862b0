"""The steps from recordings and curves to survey folders: H/V, arrays and their inversions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from microzone.disk import stop_if_disk_full
from microzone.errors import Gravity, InputError, NoResultError, warn
from microzone.problems import left_out, of_stations
from microzone.stations.columns import listed
from microzone.study.array import array_step
from microzone.study.hvsr.step import hvsr_step
from microzone.study.invert.step import invert_step
from microzone.study.project.corrections import Corrections, corrections_table
from microzone.study.project.decisions import Decisions
from microzone.study.project.record import ARRAYS, HVSR
from microzone.study.project.roles import Item, Stock
from microzone.study.project.stages import Made, Stages
from microzone.study.project.stock.reading import site_table
from microzone.study.runner import file_stems
from microzone.study.settings import ArraySettings, HvsrSettings, InvertSettings, files_named
from microzone.tables import write_csv
from microzone.tables.survey import CORRECTIONS_FILE
from microzone.views import counted

_ARRAY_ROLES = ("array", "sensors", "dispersion")


def measure(
    stages: Stages, decisions: Decisions, stock: Stock, corrections: Corrections
) -> dict[str, str]:
    """Run each step that has files. Give the survey folders that hold a result, by step."""
    places = {}
    if stock.having("recording", "curve"):
        places["hvsr"] = HVSR
        _hvsr(stages, decisions, stock, corrections)
    sites: dict[str, list[Item]] = {}
    for item in stock.having(*_ARRAY_ROLES):
        sites.setdefault(item.choice.station or Path(item.name).stem, []).append(item)
    for (name, items), stem in zip(sites.items(), file_stems(sites), strict=True):
        places[f"array {name}"] = f"{ARRAYS}/{stem}"
        _array(stages, decisions, name, items, places[f"array {name}"])
    return {step: place for step, place in places.items() if stages.steps[step].summary}


def unless_nothing(
    what: str, work: Callable[[], Made], bearable: type[InputError] = NoResultError
) -> Made:
    """Do a step that the study can do without. An error that is not `bearable` ends the run."""
    try:
        return work()
    except bearable as error:
        stop_if_disk_full(error)
        warn(f"{what} gave nothing. {error}", Gravity.DROPPED)
        return Made()


def _hvsr(stages: Stages, decisions: Decisions, stock: Stock, corrections: Corrections) -> None:
    folder, out = decisions.folder, stages.staged / HVSR
    settings = decisions.of_step("hvsr", HvsrSettings, crs=decisions.settings.crs)
    inverting = decisions.settings.invert_hv and decisions.of_step("invert", InvertSettings)
    data = stock.having("recording", "curve", "instrument")
    items = [*data, *stock.having("positions")]

    def process() -> Made:
        runner = stages.runner_for(HVSR)
        if corrections:
            write_csv(corrections_table(corrections), out / CORRECTIONS_FILE)
        table = None if settings.geometry else site_table(folder, stock, decisions.settings.crs)
        paths = [folder / item.name for item in data]
        stations, failures, _ = hvsr_step(paths, out, settings, runner, table, within=folder)
        texts = dict(zip(stations["station"], stations["warnings"].fillna(""), strict=True))
        problems = [*(left_out(*one) for one in failures), *of_stations(texts)]
        peaks = int(stations["fpeak"].count())
        summary = f"H/V: {counted(len(stations), 'station')}, {peaks} with a peak"
        if inverting:
            inverted = unless_nothing("The inversion of H/V", invert)
            summary += inverted.summary
            problems += inverted.problems
        return Made(summary, problems, {"inverted": bool(inverting)})

    def invert() -> Made:
        assert inverting
        _, results, failures, _ = invert_step(out, out, inverting, stages.runner_for(HVSR))
        problems = of_stations({name: row["warnings"] for name, row in results.items()})
        return Made(f", {len(results)} inverted", [*(left_out(*x) for x in failures), *problems])

    files = [*_paths(folder, items), *files_named(settings), *files_named(inverting)]
    key = stages.key(files, items, settings, inverting, corrections)
    stages.step("hvsr", [HVSR], key, partial(unless_nothing, "H/V", process))


def _array(
    stages: Stages, decisions: Decisions, name: str, items: Sequence[Item], place: str
) -> None:
    folder, out = decisions.folder, stages.staged / place
    by_role = {role: [one for one in items if one.role == role] for role in _ARRAY_ROLES}
    places = [*(one.choice.position for one in items), *(one.position for one in items)]
    position = next(map(tuple, filter(None, places)), None)
    inverting = decisions.of_step("invert", InvertSettings, station=name, position=position)
    picking = None
    if sensors := next(iter(by_role["sensors"]), None):
        crs = sensors.crs_or(decisions.settings.crs)
        usual = {"sensors": folder / sensors.file, "crs": crs, "column": sensors.choice.columns}
        picking = decisions.of_step("array", ArraySettings, **usual)

    def process() -> Made:
        runner, curves = stages.runner_for(place), _paths(folder, by_role["dispersion"])
        given: dict[str, Any] = {"dispersion": curves[0]} if curves else {}
        if by_role["array"] and not curves:
            if picking is None:
                raise InputError('Give the role "sensors" to the table of its sensors\' places.')
            array_step(_paths(folder, by_role["array"]), out, picking, runner.progress)
        elif unused := [one.name for one in (*by_role["dispersion"][1:], *by_role["array"])]:
            warn(
                f"{name} is inverted from {curves[0].name} alone, and not from "
                f"{listed(unused)}. Give each curve a station of its own, or ignore some.",
                Gravity.DROPPED,
            )
        source = None if curves else out
        _, results, _, _ = invert_step(source, out, replace(inverting, **given), runner)
        ((station, row),) = results.items()
        problems = of_stations({station: row["warnings"]})
        return Made(f"{name}: Vs30 {row['vs30']:.0f} m/s, by its dispersion", problems)

    files = [*_paths(folder, items), *files_named(inverting)]
    key = stages.key(files, name, items, picking, inverting)
    stages.step(f"array {name}", [place], key, partial(unless_nothing, name, process, InputError))


def _paths(folder: Path, items: Sequence[Item]) -> list[Path]:
    return [folder / item.file for item in items]
