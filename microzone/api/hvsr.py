"""`microzone hvsr`: from a folder of recordings to a survey folder."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from microzone.api.results.hvsr import SurveyResult, curves_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.hvsr.industrial import shared_lines
from microzone.hvsr.settings import PeakRule
from microzone.publish.review import write_review
from microzone.records.picks import read_picks
from microzone.records.sites import Site, find_sites
from microzone.stations.columns import listed
from microzone.stations.corrections import apply_corrections, read_corrections
from microzone.stations.relations import load_relation, relation_file
from microzone.stations.results import with_estimates
from microzone.stations.site_table import SiteTable
from microzone.study.hvsr.inversions import EarlierInversions
from microzone.study.hvsr.network import (
    NETWORK_FIGURE,
    RECORDS_FILE,
    write_network_figure,
    write_records,
)
from microzone.study.hvsr.sources import aliases_of, name_of, sources_in, with_rows
from microzone.study.hvsr.station import (
    ATTACHMENTS,
    FAILURE,
    LINES,
    RECORDS,
    Processing,
    StationWork,
)
from microzone.study.progress import Progress, silent
from microzone.study.runner import Outcome, Row, Task, file_stems, run_tasks, task_key
from microzone.study.settings import HvsrSettings
from microzone.study.survey_folder import (
    SurveyFolder,
    refuse_output_over_input,
    survey_folder,
)
from microzone.tables import name_key
from microzone.tables.survey import CORRECTIONS_FILE, FAILURES_FILE, STATIONS_FILE

_LEADING_COLUMNS = (
    *("station", "lat", "lon", "fpeak", "f0", "a0", "kg", "vs30", "vs30_sigma", "vs30_method"),
    *("vs30_relation", "class2800", "class2800_by_peak", "class_conflict"),
)


@keeping_warnings
def process_hvsr(
    *paths: str | Path,
    out: str | Path,
    settings: HvsrSettings | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SurveyResult:
    """Turn recordings into H/V curves, peaks and a station table, as `microzone hvsr` does.

    Each station goes through `noise_hvsr` or `earthquake_hvsr`. A second run does only the stations
    that changed.

    Parameters
    ----------
    *paths
        Recordings, finished curves, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the stations then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    SurveyResult
        A named tuple of `stations`, a data frame, and `failures`, each a name with the reason.
        `plot()` draws all the curves. `plot(station)` reads that station's files again and draws
        it.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.HvsrSettings(window=30, geometry="demo/positions.csv")
    >>> files = "demo/recordings/SY001.mseed", "demo/recordings/SY002.mseed"
    >>> survey = microzone.process_hvsr(*files, out="survey", settings=settings, workers=1)
    >>> survey.stations["station"].tolist(), survey.failures
    (['SY001', 'SY002'], [])
    >>> figure = survey.plot("SY002")
    """
    settings = settings or HvsrSettings()
    inputs, out = [Path(path) for path in paths], Path(out)
    refuse_output_over_input(inputs, out, "curves")
    if scheduler is not None:  # its workers start in other folders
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
    table = (
        SiteTable(Path(settings.geometry), settings.crs, settings.column)
        if settings.geometry
        else None
    )
    corrections = (
        read_corrections(out / CORRECTIONS_FILE) if (out / CORRECTIONS_FILE).exists() else None
    )

    progress("Finding stations", 0, 1)
    found = find_sites(
        inputs,
        known_names=table.names if table else (),
        rate=settings.rate,
        channels=settings.channels,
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
    tasks = [
        _task(name, stem, source, own, processing, settings)
        for name, stem, source, own in zip(names, file_stems(names), sources, facts, strict=True)
    ]

    with survey_folder(out) as folder:
        inversions = EarlierInversions(out)
        outcomes = run_tasks(
            tasks, folder, "Processing stations", progress, workers=workers, scheduler=scheduler
        )
        fates = {t.name: o.row.pop(RECORDS, []) for t, o in zip(tasks, outcomes, strict=True)}
        outcomes = [Outcome(failure=o.row[FAILURE]) if FAILURE in o.row else o for o in outcomes]
        failures = [
            *unused,
            *((t.name, o.failure) for t, o in zip(tasks, outcomes, strict=True) if o.failure),
        ]
        rows = [
            _full_row(*parts)
            for parts in zip(outcomes, facts, sources, strict=True)
            if parts[0].row
        ]
        if not rows:
            raise InputError(
                "No station gave a result. " + " ".join(f"{n}: {why}" for n, why in failures[:10])
            )
        _flag_industrial(rows, processing.rule)
        attachments = {row["station"]: row.pop(ATTACHMENTS) for row in rows}
        stations = pd.DataFrame(rows)
        if corrections is not None:
            stations = apply_corrections(stations, corrections)
            gone = {row["station"] for row in rows} - set(stations["station"])
            failures += [(name, f"Excluded in {CORRECTIONS_FILE}.") for name in sorted(gone)]
        stations, lost_inversion = inversions.restore(with_estimates(stations, relation))
        has_records = write_records(folder, fates, stations)
        overviews = {"Each record's picks, band and fate": RECORDS_FILE} if has_records else {}
        if write_network_figure(folder, stations):
            overviews["The network's curves and peaks"] = NETWORK_FIGURE
        _write(folder, stations, failures, attachments, overviews, lost_inversion)
        folder.record(
            "hvsr",
            settings.saved() | {"relation": relation_file(settings.relation) or settings.relation},
            stations=list(stations["station"]),
            records=sum(map(len, fates.values())),
            noise=asdict(processing.noise),
            earthquake=asdict(processing.earthquake),
        )
    kept = set(stations["station"])
    each = {t.name: Redrawing(t.work.figure, t.inputs) for t in tasks if t.name in kept}
    drawings = with_overview(curves_overview(out, stations), each)
    return drawn_by(SurveyResult(stations, failures), drawings)


def _files(source: Site | Path | None) -> list[Path]:
    return [] if source is None else [source] if isinstance(source, Path) else list(source.files)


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
    name: str, stem: str, source: Site | Path, facts: Row, how: Processing, settings: HvsrSettings
) -> Task[StationWork]:
    header: Row = {} if isinstance(source, Path) else {"lat": source.lat, "lon": source.lon}
    place = header | facts
    synthetic = bool(facts.get("synthetic")) or (isinstance(source, Site) and source.synthetic)
    work = StationWork(name, stem, source, place.get("lat"), place.get("lon"), synthetic, how)
    picks = [Path(settings.picks)] if settings.picks else []
    opened = [*_files(source), *_files(how.reference), *how.inventories]
    key = task_key(
        [*opened, *picks],
        ("hvsr", name, stem, work.lat, work.lon, synthetic),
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


def _write(
    folder: SurveyFolder,
    stations: pd.DataFrame,
    failures: list[tuple[str, str]],
    attachments: dict[str, dict[str, str]],
    overviews: dict[str, str],
    lost_inversion: bool,
) -> None:
    leading = [column for column in _LEADING_COLUMNS if column in stations]
    table = stations[[*leading, *stations.columns.drop(leading)]]
    table = table.round({"kg": 3, "vs30": 1, "vs30_sigma": 4})
    lost = set(folder.recorded("hvsr").get("stations", ())) - {*table["station"], *dict(failures)}
    folder.write_table(STATIONS_FILE, table, keep_old=bool(lost) or lost_inversion)
    folder.write_table(FAILURES_FILE, pd.DataFrame(failures, columns=["station", "reason"]))
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    rows = [row | {ATTACHMENTS: attachments.get(row["station"])} for row in rows]
    with folder.drafting() as draft:
        synthetic = bool(table["synthetic"].any())
        write_review(draft, rows, failures, synthetic=synthetic, overviews=overviews)
