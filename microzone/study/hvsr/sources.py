"""What `microzone hvsr` works on: the sites and curves among the files, and their table rows."""

from collections.abc import Sequence
from pathlib import Path

from obspy import UTCDateTime

from microzone.errors import Gravity, MicrozoneError, held_warnings, warn
from microzone.hvsr.files import is_curve_file, read_curve
from microzone.records.sites import Found, Site
from microzone.stations.columns import listed
from microzone.stations.site_table import SiteTable, Visit
from microzone.study.runner import Row, no_result
from microzone.tables import name_key

_LARGEST_CURVE_BYTES = 20 * 2**20
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".asc", ".xlsx", ".xls", ".ods"}
_UNKNOWN = "It is not a recording or an H/V curve in a known format."


def sources_in(
    found: Found, inputs: Sequence[Path], used: Sequence[str | Path | None]
) -> tuple[list[Site | Path], list[tuple[str, str]]]:
    """The sites and finished curves, and every other file with the reason that it is left out.

    `used` are the files that options name, such as the position table.
    """
    recorded = {name_key(alias) for site in found.sites for alias in site.aliases}
    spoken_for = {Path(path).resolve() for path in used if path}
    sources: list[Site | Path] = [*found.sites]
    unused = list(found.problems)
    for path in found.other_files:
        if path.resolve() in spoken_for:
            continue
        reason = None if path in inputs or is_curve_file(path) else _why_no_curve(path)
        if reason is None and name_key(path.stem) in recorded:
            reason = "This curve has its recording beside it, which is used."
        if reason is None:
            sources.append(path)
        else:
            root = next((root for root in inputs if root in path.parents), path.parent)
            unused.append((path.relative_to(root).as_posix(), reason))
    if not sources:
        where = listed([str(path) for path in inputs])
        raise no_result(f"There is no recording or H/V curve in {where} that can be used.", unused)
    return sources, unused


def _why_no_curve(path: Path) -> str | None:
    # Geopsy's amplitude spectra have the layout of its ratios.
    if path.suffix.lower() == ".spec" or not path.is_file():
        return _UNKNOWN
    if path.stat().st_size > _LARGEST_CURVE_BYTES:
        return _UNKNOWN
    with held_warnings():  # a curve is read again for its station
        try:
            read_curve(path)
        except MicrozoneError as error:
            is_table = path.suffix.lower() in _TABLE_SUFFIXES
            return f"{_UNKNOWN} As a curve: {error}" if is_table else _UNKNOWN
    return None


def name_of(source: Site | Path) -> str:
    """Give a site's name, or that of a curve's file."""
    return source.stem if isinstance(source, Path) else source.name


def aliases_of(source: Site | Path) -> list[str]:
    """Give every name by which a table may call it."""
    return [name_of(source), *([source.name] if isinstance(source, Path) else source.aliases)]


def with_rows(
    sources: Sequence[Site | Path], table: SiteTable | None
) -> tuple[list[Site | Path], list[Row]]:
    """The sources, cut into sites where the table gives times, and the row of each."""
    if table is None:
        return list(sources), [{} for _ in sources]
    sites = [source for source in sources if isinstance(source, Site)]
    visits = [(v, site) for v in table.visits() if (site := _visited(v, sites, table))]
    whole = [source for source in sources if not any(source is site for _, site in visits)]
    for site in sites:
        own = [visit for visit, visited in visits if visited is site]
        missed = [a for a, b in site.spans if not any(v.start < b and a < v.end for v in own)]
        if own and missed:
            times = listed([_clock(time) for time in missed])
            warn(
                f"No row of {table.name} covers what {site.name} recorded from {times}.",
                Gravity.DROPPED,
            )
    taken = [visit.row for visit, _ in visits]
    rows = table.match([name_of(s) for s in whole], [aliases_of(s) for s in whole], taken)
    cut = [site.between(v.start, v.end, v.facts.get("station", site.name)) for v, site in visits]
    return [*whole, *cut], [*rows, *(visit.facts for visit, _ in visits)]


def _visited(visit: Visit, sites: Sequence[Site], table: SiteTable) -> Site | None:
    """The recording that a row names, or else the only one that ran then and that no row names."""

    def is_among(site: Site, names: set[str]) -> bool:
        return not set(map(name_key, names)).isdisjoint(map(name_key, site.aliases))

    named = [site for site in sites if is_among(site, visit.names)]
    running = [
        site
        for site in named or sites
        if any(start < visit.end and visit.start < end for start, end in site.spans)
    ]
    if not named:
        others = table.names
        running = [site for site in running if not is_among(site, others)]
    if len(running) == 1:
        return running[0]
    if running:
        warn(
            f"{visit.where}: {listed([site.name for site in running])} all ran at that time, so "
            "the times are not used. Add a column with the code or the file of the recording."
        )
    elif any(site.spans for site in named or sites):
        warn(
            f"{visit.where}: its recording has nothing from {_clock(visit.start)} to "
            f"{_clock(visit.end)}, so the times are not used. If they are local, add the offset, "
            "as in +03:30."
        )
    return None


def _clock(time_s: float) -> str:
    return str(UTCDateTime(time_s).strftime("%Y-%m-%d %H:%M UTC"))
