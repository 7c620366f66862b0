"""One checked station table, joined to geometry."""

from microzone.stations.checking import check_stations, stations_in_frame
from microzone.stations.evidence import peak_column
from microzone.stations.profiles import read_profile
from microzone.stations.reading import read_stations, stations_in_files
from microzone.stations.record import Stations
from microzone.stations.relations import load_relation

__all__ = [
    "Stations",
    "check_stations",
    "load_relation",
    "peak_column",
    "read_profile",
    "read_stations",
    "stations_in_files",
    "stations_in_frame",
]
