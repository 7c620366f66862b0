"""What a survey of earthquakes adds to its folder: each record's row, and the network's figure."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import pandas as pd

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


def write_overviews(
    folder: SurveyFolder, fates: Mapping[str, Sequence[Row]], stations: pd.DataFrame
) -> dict[str, str]:
    """Write the files about all the earthquake records, if any, and give them by their titles."""
    folder.drop(RECORDS_FILE, NETWORK_FIGURE)
    overviews = {}
    if any(fates.values()):
        synthetic = bool(stations["synthetic"].any())
        folder.write_table(RECORDS_FILE, _records_table(fates, stations), synthetic=synthetic)
        overviews["Each record's picks, band and fate"] = RECORDS_FILE
    if len(network := stations[stations["hvsr_source"] == "earthquake"]):
        _write_network_figure(folder, network)
        overviews["The network's curves and peaks"] = NETWORK_FIGURE
    return overviews


def _records_table(fates: Mapping[str, Sequence[Row]], stations: pd.DataFrame) -> pd.DataFrame:
    columns = ["station", *(field.name for field in fields(RecordFate))]
    rows = [{"station": name} | fate for name, own in fates.items() for fate in own]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_DECIMALS, float))
    table = table.astype({"reason": object}).round(_DECIMALS)
    idle = (table["fate"] == USED) & ~table["station"].isin(stations["station"])
    table.loc[idle, ["fate", "reason"]] = LEFT_OUT, "it is usable, but its station is left out"
    return table


def _write_network_figure(folder: SurveyFolder, own: pd.DataFrame) -> None:
    members = [
        NetworkStation(
            read_written_curve(folder.locate(row["curve"])),
            row["fpeak"],
            bool(row.get(UNRESOLVED)) and not row["fpeak"],
        )
        for row in plain_rows(own)
    ]
    synthetic = bool(own["synthetic"].any())
    folder.write_figure(NETWORK_FIGURE, network_figure(members), synthetic=synthetic)
