"""A survey's results with their Vs30 and classes, one row a station, placed or not."""

import pandas as pd

from microzone.stations import evidence
from microzone.stations.columns import FIELDS
from microzone.stations.relations import RelationSource, default_relation, load_relation


def with_estimates(results: pd.DataFrame, relation: RelationSource | None) -> pd.DataFrame:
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
    elif len(placed):
        chosen = default_relation(placed, peaks)
    evidence.settle_given_values(rows, chosen)
    evidence.set_aside_stated_classes(rows)
    evidence.derive_from_peaks(rows, rows[peaks], chosen, again=relation is not None)
    evidence.derive_from_classes(rows)
    evidence.classify(rows, rows[peaks])
    rows["kg"] = rows["kg"].fillna(rows["a0"] ** 2 / rows[peaks])
    always = (
        "lat",
        "lon",
        "fpeak",
        "f0",
        "a0",
        "kg",
        "vs30",
        "vs30_sigma",
        "vs30_method",
        "class2800",
    )
    unused = [name for name in wanted if name not in always and rows[name].isna().all()]
    return rows.drop(columns=unused)
