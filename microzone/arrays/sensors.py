"""An array's recordings, matched to the rows of its table of positions."""

from collections.abc import Sequence

from obspy import Stream

from microzone.arrays.dispersion import vertical_traces
from microzone.errors import Gravity, InputError, warn
from microzone.records.sites import Site
from microzone.tables import name_key
from microzone.tables.text import partner_keys


def _key(name: str) -> str:
    """UT_STN15, as Geopsy writes it, is UT.STN15."""
    return name_key(name).replace("_", ".").replace("-", ".")


def sites_called(name: str, sites: Sequence[Site], option: str) -> list[Site]:
    """Find the sensors that an option names."""
    matches = [site for site in sites if _key(name) in map(_key, site.aliases)]
    if not matches:
        known = ", ".join(site.name for site in sites)
        raise InputError(f"{option} {name}: there is no such sensor. Name one of {known}.")
    return matches


def rows_of(
    sites: Sequence[Site], listed: list[str], dropped: set[str], table: str
) -> dict[str, str]:
    """Give the table's name for each site that is to be used."""
    by_key = {_key(name): name for name in listed} | {name_key(name): name for name in listed}
    padded = partner_keys((name_key(alias) for site in sites for alias in site.aliases), by_key)
    rows = {}
    for site in sites:
        keys = [key(alias) for alias in site.aliases for key in (name_key, _key)]
        keys += [padded[key] for key in keys if key in padded]
        rows[site.name] = next((by_key[key] for key in keys if key in by_key), "")
    if unplaced := [name for name, row in rows.items() if not row and name not in dropped]:
        raise InputError(
            f"{table} has no position for {', '.join(unplaced)}. It lists {', '.join(listed)}. "
            "Name each row after a station code or a file, or leave a sensor out with --drop."
        )
    if unheard := [name for name in listed if name not in rows.values()]:
        warn(f"{table}: there is no recording of {', '.join(unheard)}.", Gravity.DROPPED)
    return {name: row for name, row in rows.items() if name not in dropped}


def verticals(site: Site) -> Stream:
    """Read a sensor's vertical traces, under its own name."""
    try:
        streams = site.streams()
    except InputError as error:
        warn(f"{site.name} is left out: {error}", Gravity.DROPPED)
        return Stream()
    # With no vertical, one other trace stands in, so that the sensor is reported.
    traces = [trace for own in streams for trace in vertical_traces(own) or own[:1]]
    for trace in traces:
        trace.stats.station = site.name
    return Stream(traces)
