"""The step from recordings to H/V curves, peaks and the review page."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from microzone.errors import InputError, warn
from microzone.hvsr.industrial import shared_lines
from microzone.hvsr.settings import PeakRule
from microzone.publish.review import write_review
from microzone.records.picks import read_picks
from microzone.records.sites import Site, find_sites
from microzone.stations.columns import listed
from microzone.stations.corrections import corrections_of, with_corrections
from microzone.stations.relations import load_relation, relation_file
from microzone.stations.results import with_estimates, without_blanks
from microzone.stations.site_table import SiteTable
from microzone.study.assembly import Survey
from microzone.study.hvsr.network import write_overviews
from microzone.study.hvsr.sources import aliases_of, name_of, sources_in, with_rows
from microzone.study.hvsr.station import (
    ATTACHMENTS,
    LINES,
    RECORDS,
    Processing,
    StationWork,
)
from microzone.study.runner import (
    Failures,
    Outcome,
    Row,
    Runner,
    Task,
    file_stems,
    no_result,
    task_key,
)
from microzone.study.settings import HvsrSettings
from microzone.study.survey_folder import (
    refuse_output_over_input,
    survey_folder,
)
from microzone.tables import name_key
from microzone.tables.survey import CORRECTIONS_FILE, FAILURES_FILE
from microzone.tables.writing import plain_rows


class Processed(NamedTuple):
    stations: pd.DataFrame  # the rows of the stations with a curve
    failures: Failures
    tasks: list[Task[StationWork]]  # of the stations that gave a result, and are not excluded


def hvsr_step(
    inputs: list[Path],
    out: Path,
    settings: HvsrSettings,
    runner: Runner,
    table: SiteTable | None = None,
    within: Path | None = None,
) -> Processed:
    """Process each station in `inputs`, and write the survey folder `out`.

    `table` has the positions, unless the settings name them. Files that were picked from a folder
    go by their paths `within` it.
    """
    refuse_output_over_input(inputs, out, "curves")
    if runner.scheduler is not None:  # its workers start in other folders
        inputs = [path.absolute() for path in inputs]
        settings = replace(settings, stationxml=[Path(p).absolute() for p in settings.stationxml])
    processing = Processing(
        *settings.by_source(),
        settings.source,
        settings.vertical,
        tuple(map(Path, settings.stationxml)),
        read_picks(Path(settings.picks)) if settings.picks else None,
    )
    relation = load_relation(settings.relation) if settings.relation else None
    if settings.geometry:
        table = SiteTable(Path(settings.geometry), settings.crs, settings.column)
    survey = Survey.read(out, strict=False)

    runner.progress("Finding stations", 0, 1)
    found = find_sites(
        inputs,
        known_names=table.names if table else (),
        rate=settings.rate,
        channels=settings.channels,
        within=within,
    )
    named = [settings.geometry, settings.picks, relation_file(settings.relation)]
    sources, unused = sources_in(found, inputs, named)
    sources, facts = with_rows(sources, table)
    names, aliases = list(map(name_of, sources)), list(map(aliases_of, sources))
    names = _distinct(
        [str(own.get("station", name)) for own, name in zip(facts, names, strict=True)]
    )
    if processing.picks:
        processing.picks.warn_of_strangers([*names, *(alias for own in aliases for alias in own)])
    processing = replace(
        processing,
        inventories=(*processing.inventories, *found.inventories),
        reference=_reference(settings.reference, sources, names),
    )
    corrections = None
    if survey.corrections is not None:
        corrections = corrections_of(pd.Series(names, names), survey.corrections)
    tasks = []
    for name, stem, source, own in zip(names, file_stems(names), sources, facts, strict=True):
        chosen = {} if corrections is None else without_blanks(corrections.loc[name])
        tasks.append(_task(name, stem, source, own, chosen, processing, settings))
    extras = dict(zip(names, facts, strict=True))

    with survey_folder(out) as folder:
        done, failed, failures = runner.run(
            tasks, folder, "Processing stations", "No station gave a result.", unused
        )
        outcomes = {task.name: outcome for task, outcome in (*done, *failed)}
        fates = {name: outcomes[name].row.pop(RECORDS, []) for name in names}
        rows = [_full_row(one, extras[task.name], task.work.data) for task, one in done]
        _flag_industrial(rows, processing.rule)
        attachments = {row["station"]: row.pop(ATTACHMENTS) for row in rows}
        own_rows = pd.DataFrame(rows, list(attachments))
        if corrections is not None:
            own_rows = with_corrections(own_rows, corrections.loc[own_rows.index])
            excluded = sorted(attachments.keys() - set(own_rows.index))
            failures += [(name, f"Excluded in {CORRECTIONS_FILE}.") for name in excluded]
            if own_rows.empty:
                raise no_result("No station gave a result.", failures)
        own_rows = with_estimates(own_rows.reset_index(drop=True), relation)

        lost = survey.hvsr.keys() - {*names, *dict(failures)}
        # An excluded station is stored as it was measured, and `assemble` leaves it out.
        survey.hvsr = {row["station"]: row for row in [*rows, *plain_rows(own_rows)]}
        stations = survey.assemble(folder, keep_old=bool(lost))
        folder.write_table(FAILURES_FILE, pd.DataFrame(failures, columns=["station", "reason"]))
        recorded = stations[stations["station"].isin(list(survey.hvsr))]
        overviews = write_overviews(folder, fates, recorded)
        reviewed = [
            row | {ATTACHMENTS: attachments[row["station"]]} for row in plain_rows(recorded)
        ]
        with folder.drafting() as draft:
            synthetic = bool(recorded["synthetic"].any())
            write_review(draft, reviewed, failures, synthetic=synthetic, overviews=overviews)
        folder.record(
            "hvsr",
            settings.saved() | {"relation": relation_file(settings.relation) or settings.relation},
            stations=list(recorded["station"]),
            records=sum(map(len, fates.values())),
            noise=asdict(processing.noise),
            earthquake=asdict(processing.earthquake),
        )
    kept = set(recorded["station"])
    return Processed(recorded, failures, [task for task, _ in done if task.name in kept])


def _files(source: Site | Path | None) -> list[Path]:
    if isinstance(source, Site):
        return list(source.files)
    return [source] if source else []


def _distinct(names: Sequence[str]) -> list[str]:
    distinct: dict[str, str] = {}
    for name in names:
        unique, copies = name, 1
        while name_key(unique) in distinct:
            copies += 1
            unique = f"{name} ({copies})"
        distinct[name_key(unique)] = unique
    return list(distinct.values())


def _reference(
    wanted: str | None, sources: Sequence[Site | Path], names: Sequence[str]
) -> Site | None:
    if wanted is None:
        return None
    sites = {
        name: source
        for name, source in zip(names, sources, strict=True)
        if isinstance(source, Site)
    }
    for name, site in sites.items():
        if name_key(wanted) in map(name_key, [name, *site.aliases]):
            return site
    raise InputError(
        f"--reference {wanted} is not among the recorded stations: {listed(list(sites))}."
    )


def _task(
    name: str,
    stem: str,
    source: Site | Path,
    facts: Row,
    correction: Row,
    how: Processing,
    settings: HvsrSettings,
) -> Task[StationWork]:
    header: Row = {} if isinstance(source, Path) else {"lat": source.lat, "lon": source.lon}
    place = header | facts
    synthetic = bool(facts.get("synthetic")) or (isinstance(source, Site) and source.synthetic)
    chosen: Row = {key: correction[key] for key in ("fpeak", "f0", "note") if key in correction}
    work = StationWork(
        name, stem, source, place.get("lat"), place.get("lon"), synthetic, how, chosen
    )
    picks = [Path(settings.picks)] if settings.picks else []
    opened = [*_files(source), *_files(how.reference), *how.inventories]
    key = task_key(
        [*opened, *picks],
        ("hvsr", name, stem, work.lat, work.lon, synthetic, chosen),
        (how.noise, how.earthquake, how.source, how.vertical),
        (settings.rate, settings.channels, isinstance(source, Site) and source.window),
    )
    return Task(name, key, work, opened)


def _full_row(outcome: Outcome, facts: Row, source: Site | Path) -> Row:
    """The position table's other columns ride along, but never stand in for a result."""
    measured = ("kg", "profile")
    extra = {key: value for key, value in facts.items() if key not in (*outcome.row, *measured)}
    files = listed([path.name for path in _files(source)])
    return outcome.row | {"warnings": " ".join(outcome.warnings) or None, "files": files} | extra


def _flag_industrial(rows: list[Row], rule: PeakRule) -> None:
    shared = shared_lines({row["station"]: row.pop(LINES) for row in rows}, rule)
    for row in rows:
        notes = [
            f"The narrow line at {hz:.3g} Hz may be industrial: it is also at {listed(others)}."
            for hz, others in shared.get(row["station"], {}).items()
        ]
        row["warnings"] = " ".join(filter(None, [row["warnings"], *notes])) or None
    if shared:
        warn(
            f"{listed(list(shared))} share a narrow line, which may be industrial. Review them, "
            f"and correct any peak that is a machine's in {CORRECTIONS_FILE}."
        )
