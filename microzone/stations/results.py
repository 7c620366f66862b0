"""A survey's results with their Vs30 and classes, one row a station, placed or not."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.errors import InputError, warn
from microzone.site.evidence import KINDS, kind_of
from microzone.stations import evidence
from microzone.stations.columns import FIELDS, NO_PEAK, PLACE, names
from microzone.stations.corrections import RESPONSE_COLUMNS
from microzone.stations.relations import RelationSource, default_relation, load_relation
from microzone.stations.rows import read_rows
from microzone.stations.stated_range import drop_stated_range, take_stated_range
from microzone.tables import name_key, read_table

_ALWAYS = ("lat", "lon", *names("fpeak, f0, a0, kg, vs30, vs30_sigma, vs30_method, class2800"))


def with_estimates(
    results: pd.DataFrame, relation: RelationSource | None, *, derive: bool = True
) -> pd.DataFrame:
    """Add Kg, Vs30 by the relation where there is no better evidence, and the classes."""
    wanted = pd.Index(["lat", "lon", *(field.name for field in FIELDS)])
    rows = results.reindex(columns=results.columns.union(wanted, sort=False))
    texts = [field.name for field in FIELDS if field.kind != "number"]
    numbers = wanted.difference(texts)
    rows = rows.astype(dict.fromkeys(texts, object) | dict.fromkeys(numbers, float))
    peaks = evidence.peak_column(rows) or "fpeak"
    placed = rows[rows["lat"].notna() & rows[peaks].notna()]
    chosen = None
    if relation is not None:
        chosen = load_relation(relation)
    elif derive and len(placed):
        chosen = default_relation(placed, peaks)
    evidence.settle_given_values(rows, chosen)
    if derive:
        evidence.derive_from_peaks(rows, rows[peaks], chosen, again=relation is not None)
    evidence.classify(rows, rows[peaks])
    unused = [name for name in wanted if name not in _ALWAYS and rows[name].isna().all()]
    return rows.drop(columns=unused)


def read_results(path: Path) -> pd.DataFrame:
    """A survey folder's table, with its corrections applied. Stations need no position."""
    rows = read_rows(read_table(path, FIELDS, positions="optional"), path)
    rows = rows.drop(columns=[PLACE, NO_PEAK], errors="ignore")  # `peaks` says it
    if rows["station"].isna().any() or rows["station"].duplicated().any():
        raise InputError(f"{path}: every station needs a name of its own.")
    return rows


def with_inversion(
    table: pd.DataFrame | None,
    results: Mapping[str, Mapping[str, Any]],
    facts: Mapping[str, Mapping[str, Any]],
) -> pd.DataFrame:
    """Put each station's inversion in its row. What was measured in the ground stays as it is."""
    earlier = [] if table is None else [row.dropna().to_dict() for _, row in table.iterrows()]
    rows = {name_key(row["station"]): row for row in earlier}
    for name, result in results.items():
        row = rows.setdefault(name_key(name), {"station": name})
        drop_stated_range(row)
        row |= {key: value for key, value in facts[name].items() if value is not None}
        new = {
            "inversion_warnings" if key == "warnings" else key: value
            for key, value in result.items()
        }
        better = "vs30" in row and kind_of(row).rank < KINDS["inversion"].rank
        logged = "profile" in row and "ensemble" not in row
        if better or logged:
            new = {key: value for key, value in new.items() if not key.startswith("probability_")}
            new |= {"vs30_inverted": new.pop("vs30"), "vs30_inverted_sigma": new.pop("vs30_sigma")}
            del new["vs30_method"], new["profile"]
        else:
            new |= {"class2800": None}
            if "surface_pga" in row and row.get("vs30") != new["vs30"]:
                warn(f"{name} has a new profile, so its site response is cleared. Run it again.")
                new |= dict.fromkeys(row.keys() & RESPONSE_COLUMNS)
        if "bedrock_depth" in row and "bedrock_depth_low" not in row:
            new = {key: value for key, value in new.items() if not key.startswith("bedrock_depth")}
        row |= new
        take_stated_range(row)
    stations = with_estimates(pd.DataFrame(rows.values()), None, derive=False)
    depths = ["bedrock_depth", "bedrock_depth_sigma"]  # blank where no station reaches rock
    return stations.reindex(columns=stations.columns.union(depths, sort=False))
