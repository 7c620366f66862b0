"""What `invert` put in a survey's table, carried through a later `hvsr`."""

from pathlib import Path

import pandas as pd

from microzone.errors import InputError, warn
from microzone.stations.columns import FIELDS, listed
from microzone.stations.corrections import inversion_columns
from microzone.stations.results import with_inversion
from microzone.stations.stated_range import drop_stated_range
from microzone.study.runner import Row
from microzone.tables import read_table
from microzone.tables.survey import STATIONS_FILE


class EarlierInversions:
    """Read these before the run replaces any curve."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            table = read_table(folder / STATIONS_FILE, FIELDS, positions="optional").frame
        except InputError:  # there is none, or the user changed it, and then it is set aside
            table = pd.DataFrame()
        rows = [row.dropna().to_dict() for _, row in table.iterrows()]
        self._rows = {row["station"]: row for row in rows if {"station", "ensemble"} <= row.keys()}
        self._bases = {name: self._basis(row) for name, row in self._rows.items()}

    def restore(self, stations: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
        """The table with the inversions that still hold, and whether any other was lost."""
        results, stale = {}, []
        for _, cells in stations[stations["station"].isin(list(self._rows))].iterrows():
            name = cells["station"]
            earlier, basis = self._rows[name], self._basis(cells.dropna().to_dict())
            if earlier.get("inverted_from") != "hv" or basis == self._bases[name]:
                results[name] = _result(earlier)
            else:
                stale.append(name)
        if stale:
            warn(
                f"The curve or the peak has changed since the inversion of {listed(stale)}, "
                "which leaves the table. Run invert again."
            )
        if results:
            restored = with_inversion(stations, results, {name: {} for name in results})
            stations = restored.reindex(
                columns=stations.columns.union(restored.columns, sort=False)
            )
        return stations, len(results) < len(self._rows)

    def _basis(self, row: Row) -> tuple[object, ...]:
        """What an H/V inversion rests on: the peaks, and the curve without its header."""
        path = self._folder / row.get("curve", "")
        lines = path.read_bytes().splitlines() if path.is_file() else []
        cells = [cell for line in lines if line[:1] != b"#" for cell in line.split()]
        measured = dict(row)
        drop_stated_range(measured)
        return row.get("fpeak"), measured.get("f0"), [cell.removesuffix(b".0") for cell in cells]


def _result(row: Row) -> Row:
    """A row's inversion as `invert` gave it, before it met any measurement."""
    result = {key: row[key] for key in inversion_columns(row) if key in row}
    result["vs30"] = result.pop("vs30_inverted", row.get("vs30"))
    result["vs30_sigma"] = result.pop("vs30_inverted_sigma", row.get("vs30_sigma"))
    profile = row["ensemble"].removesuffix(".txt") + ".csv"
    return result | {"vs30_method": "inversion", "profile": profile}
