"""What a survey of earthquakes adds to its folder: each record's row, and the network's figure."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import pandas as pd

from microzone.figures.canvas import save
from microzone.figures.curves.network import NetworkStation, network_figure
from microzone.hvsr.fates import LEFT_OUT, USED, RecordFate
from microzone.hvsr.files import read_written_curve
from microzone.stations.columns import UNRESOLVED
from microzone.study.runner import Row
from microzone.study.survey_folder import SurveyFolder
from microzone.tables.writing import plain_rows

RECORDS_FILE = "records.csv"
NETWORK_FIGURE = "network.png"
_DECIMALS = {"distance_km": 1, "p": 2, "s": 2, "end": 2, "usable_from_hz": 3, "usable_to_hz": 3}


def write_records(
    folder: SurveyFolder, fates: Mapping[str, Sequence[Row]], stations: pd.DataFrame
) -> bool:
    """Write a row for each record of each station, and say whether there was any."""
    columns = ["station", *(field.name for field in fields(RecordFate))]
    rows = [{"station": name} | fate for name, own in fates.items() for fate in own]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_DECIMALS, float))
    table = table.astype({"reason": object}).round(_DECIMALS)
    idle = (table["fate"] == USED) & ~table["station"].isin(stations["station"])
    table.loc[idle, ["fate", "reason"]] = LEFT_OUT, "it is usable, but its station is left out"
    if stations["synthetic"].any():
        table["synthetic"] = True
    if rows or folder.recorded("hvsr").get("records"):  # an earlier run's must not pass for ours
        folder.write_table(RECORDS_FILE, table)
    return bool(rows)


def write_network_figure(folder: SurveyFolder, stations: pd.DataFrame) -> bool:
    """Draw the stations whose curves are of earthquakes, and say whether there was any."""
    own = stations[stations["hvsr_source"] == "earthquake"]
    if own.empty:
        return False
    members = [
        NetworkStation(
            read_written_curve(folder.path / row["curve"]),
            row["fpeak"],
            bool(row.get(UNRESOLVED)) and not row["fpeak"],
        )
        for row in plain_rows(own)
    ]
    with folder.drafting() as draft:
        synthetic = bool(own["synthetic"].any())
        save(network_figure(members), draft / NETWORK_FIGURE, synthetic=synthetic, quick=True)
    return True
