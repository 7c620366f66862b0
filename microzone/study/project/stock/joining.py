"""Rows of different files that speak of one station: its log, its position and its peaks."""

from collections.abc import Collection

import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.site.amplification import PERIODS_S
from microzone.stations.account import NO_PARTNER, POSITION
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.linking import link_by_name
from microzone.stations.columns import DRY, FILE, LOG, NO_PEAK, SET_ASIDE, UNRESOLVED, listed
from microzone.tables import name_key
from microzone.tables.text import partner_keys

PEAKS = ("fpeak", "f0")
RESULTS = (
    *("vs30", *PEAKS, "bedrock_depth", "water_table", "lpi", "lsn", "settlement_cm", *PERIODS_S),
    *("class2800", "class_given", "profile", LOG),
)
_OF_A_CURVE = (*PEAKS, "fpeak_sigma", "f0_sigma", "a0", "kg", "curve", NO_PEAK, UNRESOLVED)
_SAME_DEGREES = 1e-4  # about 10 m


def has_result(rows: pd.DataFrame, besides: tuple[str, ...] = ()) -> pd.Series:
    """Tell the rows that say more of the ground than where they are."""
    filled = rows.filter([name for name in RESULTS if name not in besides]).notna().any(axis=1)
    flags = rows.filter([name for name in (NO_PEAK, DRY) if name not in besides])
    return filled | flags.isin([True]).any(axis=1)


def partners_of(names: pd.Series, others: pd.Series) -> pd.Series:
    """Give each name the key of its namesake among `others`, or a blank."""
    keys = names.map(name_key, na_action="ignore")
    return keys.map(partner_keys(keys.dropna(), map(name_key, others.dropna()), dashes=True))


def joined_by_name(
    rows: pd.DataFrame, of_surveys: pd.Series, of_stock: pd.Series, repeats: Collection[str] = ()
) -> pd.DataFrame:
    """Give logs and results the positions of their names, and count each measurement once.

    In the files that are `repeats`, a hole's second log is meant, and keeps a row of its own.
    """
    rows = rows.reindex(columns=[*dict.fromkeys([*rows, SET_ASIDE])]).astype({SET_ASIDE: object})
    active = rows[SET_ASIDE].isna()
    own, measured = of_stock & active, of_surveys & active
    is_placed = rows["lat"].notna()
    # A hole may share its name with a recording elsewhere, so the user's own tables come first.
    hosts = [own & is_placed, measured & is_placed]
    linked = _link_logs(rows, own & ~is_placed, hosts, repeats)
    own &= ~rows.index.isin(linked)
    lent = _lend_positions(rows, own & ~is_placed, hosts)
    _drop_repeated_peaks(rows, own, measured)

    idle = own & ~has_result(rows)
    served = _beside(rows, own, measured) | rows.index.isin(lent)
    only_places = ~(own & ~idle).groupby(rows[FILE]).transform("any").astype(bool)
    rows.loc[idle & only_places, SET_ASIDE] = NO_PARTNER
    rows.loc[idle & served, SET_ASIDE] = POSITION
    return rows.drop(linked).reset_index(drop=True)


def _link_logs(
    rows: pd.DataFrame, unplaced: pd.Series, hosts: list[pd.Series], repeats: Collection[str]
) -> list[int]:
    """Do as `--logs` does, file by file. Give the rows whose logs now belong to others."""
    linked = []
    has_log = rows[LOG].map(lambda log: isinstance(log, Hole)).astype(bool)
    # A row with a result of its own stays, and is lent a position.
    is_log_alone = has_log & ~has_result(rows, (LOG, DRY, "water_table", "bedrock_depth"))
    for file, logs in rows[unplaced & is_log_alone].groupby(FILE, sort=False):
        for host in hosts:
            named = logs[partners_of(logs["station"], rows["station"][host]).notna()]
            logs = logs.drop(named.index)
            if len(named):
                linked += _link(rows, host, named, file in repeats)
    return linked


def _link(rows: pd.DataFrame, host: pd.Series, logs: pd.DataFrame, is_repeat: bool) -> list[int]:
    """A hole that cannot be joined costs only itself."""
    stations = rows[host].copy()
    try:
        left = link_by_name([stations], list(logs[LOG]))
    except InputError as error:
        names = [same for _, same in logs.groupby(logs["station"].map(name_key), sort=False)]
        if len(names) > 1:
            return [label for same in names for label in _link(rows, host, same, is_repeat)]
        if not is_repeat:  # which is lent its position, or is warned of then
            warn(str(error).replace("--logs", logs[FILE].iloc[0]), Gravity.DROPPED)
        return []
    for column in stations:
        if column not in rows or not stations[column].equals(rows[column][host]):
            rest = rows.reindex(columns=[column])[column][~host].astype(stations[column].dtype)
            rows[column] = pd.concat([stations[column], rest])
    return [label for label, hole in logs[LOG].items() if hole not in left]


def _lend_positions(rows: pd.DataFrame, unplaced: pd.Series, hosts: list[pd.Series]) -> list[int]:
    """Place each result whose name has one position. Give the rows that lent theirs."""
    lent: list[int] = []
    wanting = unplaced & has_result(rows)
    for host in hosts:
        places = rows[host].dropna(subset="station")
        by_key = places.groupby(places["station"].map(name_key))[["lat", "lon"]]
        for _, names in rows["station"][wanting].groupby(rows[FILE]):
            for label, key in partners_of(names, places["station"]).dropna().items():
                found = by_key.get_group(key)
                wanting[label] = False
                if (found.max() - found.min()).max() > _SAME_DEGREES:
                    warn(f"{names[label]} has several positions. Keep one.", Gravity.DROPPED)
                    continue
                rows.loc[label, ["lat", "lon"]] = found.iloc[0]
                if rows.loc[found.index, "synthetic"].isin([True]).any():
                    rows.loc[label, "synthetic"] = True
                lent += list(found.index)
    return lent


def _beside(rows: pd.DataFrame, own: pd.Series, measured: pd.Series) -> pd.Series:
    """Tell our `own` rows that have the name and the place of a `measured` one."""
    curves = rows[measured]
    places = curves.set_index(curves["station"].map(name_key))[["lat", "lon"]]
    keys = rows["station"].map(name_key, na_action="ignore")
    theirs = places[~places.index.duplicated()].reindex(keys).set_axis(rows.index)
    return own & ((theirs - rows[["lat", "lon"]]).abs() <= 5 * _SAME_DEGREES).all(axis=1)


def _drop_repeated_peaks(rows: pd.DataFrame, own: pd.Series, measured: pd.Series) -> None:
    """Blank a table's peaks where its station's recording was processed."""
    has_curve = rows.reindex(columns=["hvsr_source"])["hvsr_source"].notna()
    repeats = _beside(rows, own, measured & has_curve)
    for file, names in rows["station"][repeats & rows[[*PEAKS]].notna().any(axis=1)].groupby(
        rows[FILE]
    ):
        warn(
            f"{file}: its peaks give way to those of the recordings, at {listed(list(names))}. To "
            "keep one, correct that station under [study.stations].",
            Gravity.ASSUMED,
        )
    for column in rows.columns.intersection(_OF_A_CURVE) if repeats.any() else ():
        rows[column] = rows[column].mask(repeats)
