"""One station's share of `microzone spectra`: each record's series, spectra and figure."""

import io
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from obspy import Inventory, Stream

from microzone.figures.canvas import save
from microzone.figures.motion.record import record_figure
from microzone.motion.correction_record import Record, corrected_record
from microzone.motion.measures import measures
from microzone.motion.record_spectra import RecordSpectra, normalised, spectra_of
from microzone.numeric import Array
from microzone.records.header import Event, header_of
from microzone.records.picks import Picks
from microzone.records.response import read_inventory
from microzone.records.sites import Site
from microzone.stations.columns import listed
from microzone.study.runner import Row, file_stems, outcome_of
from microzone.tables import write_csv


@dataclass(frozen=True)
class Processing:
    """What every station of a run shares."""

    damping: float
    periods_s: tuple[float, ...]
    low_hz: float | None
    high_hz: float | None
    unit: str | None
    vertical: str | None
    inventories: tuple[Path, ...]
    picks: Picks


@dataclass(frozen=True)
class StationWork:
    """One station's task: all its records."""

    site: Site
    stem: str
    how: Processing

    def __call__(self, folder: Path) -> Row:
        inventory = self._inventory()
        results, failures = [], []
        for label, stream in self._streams().items():
            name = self.site.name + label
            outcome = outcome_of(
                partial(self._record, stream, name, self.stem + label, folder, inventory)
            )
            if outcome.failure is None:
                outcome.row["row"]["warnings"] = " ".join(outcome.warnings) or None
                results.append(outcome.row)
            else:
                failures.append([name, outcome.failure])
        return {"records": results, "failures": failures}

    def figure(self, name: str) -> Figure:
        stream = self._streams()[name.removeprefix(self.site.name)]
        return record_figure(self._spectra(stream, name, self._inventory()))

    def _inventory(self) -> Inventory | None:
        return read_inventory(self.how.inventories) if self.how.inventories else None

    def _streams(self) -> dict[str, Stream]:
        """Each record, by what its name adds to the station's."""
        streams = self.site.streams()
        labels = [f"__{label}" for label in file_stems(map(_label, streams))]
        return dict(zip(labels if len(streams) > 1 else [""], streams, strict=True))

    def _spectra(self, stream: Stream, name: str, inventory: Inventory | None) -> RecordSpectra:
        how, site = self.how, self.site
        record = corrected_record(
            stream,
            site.name,
            low_hz=how.low_hz,
            high_hz=how.high_hz,
            vertical=how.vertical,
            inventory=inventory,
            unit=how.unit,
            find_pick=lambda together: how.picks.find(together, site.aliases),
        )
        periods_s = np.array(how.periods_s)
        psa, usable_s = spectra_of(record, periods_s, how.damping)
        return RecordSpectra(name, record, periods_s, psa, usable_s, how.damping)

    def _record(
        self, stream: Stream, name: str, stem: str, folder: Path, inventory: Inventory | None
    ) -> Row:
        how, site, found = self.how, self.site, self._spectra(stream, name, inventory)
        record, periods_s = found.record, found.periods_s
        psa, usable_s = found.psa_ms2, found.usable_s
        for place, table in (
            ("series", _series_table(record)),
            ("spectra", _spectrum_table(periods_s, psa, usable_s, how.damping)),
        ):
            _write(folder / place / f"{stem}.csv", table, synthetic=site.synthetic)
        figure = record_figure(found)
        save(figure, folder / "figures" / f"{stem}.record.png", synthetic=site.synthetic)
        row: Row = {"record": name, "flags": ", ".join(record.flags) or None}
        row |= {**_facts(site, record), **_measures(record)}
        row |= {"damping": how.damping, "spectrum": f"spectra/{stem}.csv"}
        for key in ("rotd50", "rotd100"):
            if key in psa:
                for period_s, value in zip(periods_s, psa[key], strict=True):
                    usable = period_s <= (usable_s[key] or np.inf)
                    row[f"{key}_{period_s:.10g}s_ms2"] = _short(value) if usable else None
        return {"row": row, "normalised": normalised(record)}


def _label(stream: Stream) -> str:
    header = header_of(stream[0])
    clock = stream[0].stats.starttime.strftime("%Y%m%dT%H%M%S") if header.has_clock else ""
    return clock or next(iter(header.record_id.split()), Path(header.file).stem)


def _short(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.5g}")


def _series_table(record: Record) -> pd.DataFrame:
    columns = {}
    for key, part in record.components.items():
        motion = part.motion
        index = pd.RangeIndex(motion.first, motion.first + motion.acceleration.size)
        columns[f"{key}_acceleration_ms2"] = pd.Series(motion.acceleration, index)
        columns[f"{key}_velocity_ms"] = pd.Series(motion.velocity, index)
        columns[f"{key}_displacement_m"] = pd.Series(motion.displacement, index)
    table = pd.DataFrame(columns).sort_index()
    table.insert(0, "time_s", table.index * motion.dt)
    return table


def _spectrum_table(
    periods_s: Array, psa: dict[str, Array], usable_s: dict[str, float | None], damping: float
) -> pd.DataFrame:
    table = pd.DataFrame({"period_s": periods_s, "damping": damping})
    for key, values in psa.items():
        table[f"{key}_psa_ms2"] = values
        table[f"{key}_psv_ms"] = values * periods_s / (2 * np.pi)
        table[f"{key}_sd_m"] = values * (periods_s / (2 * np.pi)) ** 2
        table[f"{key}_usable"] = periods_s <= limit_s if (limit_s := usable_s[key]) else None
    return table


def _write(path: Path, table: pd.DataFrame, *, synthetic: bool) -> None:
    text = io.StringIO()
    if all(dtype.kind == "f" for dtype in table.dtypes):  # a long series: pandas is slow at these
        header, formats = list(table.columns), ["%.9g", *["%.6g"] * (table.shape[1] - 1)]
        if synthetic:
            header, formats = [*header, "synthetic"], [*formats, "True"]
        line = ",".join(formats) + "\n"
        text.write(",".join(header) + "\n")
        text.write("".join(line % tuple(r) for r in table.to_numpy().tolist()).replace("nan", ""))
    else:
        table = table.apply(lambda cells: cells.map(_short) if cells.dtype.kind == "f" else cells)
        write_csv(table.assign(synthetic=True) if synthetic else table, text)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.getvalue().encode())


def _facts(site: Site, record: Record) -> Row:
    headers = [part.header for part in record.components.values()]
    header, event = headers[0], asdict(headers[0].event or Event())
    return {
        "station": site.name,
        "station_name": header.station_name or None,
        "lat": site.lat if header.lat is None else header.lat,
        "lon": site.lon if header.lon is None else header.lon,
        "vs30": header.vs30_ms,
        "event": event["name"] or None,
        "event_time": None if event["time"] is None else str(event["time"]),
        "event_lat": event["lat"],
        "event_lon": event["lon"],
        **{key: event[key] for key in ("depth_km", "mw", "ms", "mb", "ml")},
        "synthetic": site.synthetic,
        "files": listed(list(dict.fromkeys(Path(one.file).name for one in headers))),
        "corrected_by": "provider" if record.arrival_s is None else "microzone",
        "first_arrival_s": _short(record.arrival_s),
    }


def _measures(record: Record) -> Row:
    row: Row = {}
    for key, part in record.components.items():
        motion = part.motion
        numbers = measures(motion)._asdict() | {
            "azimuth_deg": part.azimuth_deg,
            "low_corner_hz": motion.low_hz,
            "high_corner_hz": motion.high_hz,
            "longest_usable_s": motion.longest_usable_s,
        }
        row |= {"dt_s": motion.dt, f"{key}_channel": part.channel}
        row |= {f"{key}_{name}": _short(value) for name, value in numbers.items()}
        row[f"{key}_corner_from"] = part.corner_from
    return row
