"""From a flatfile of records to design spectra by class, magnitude and distance."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from microzone.atlas import open_maps
from microzone.errors import warn
from microzone.figures.motion.design import design_figure, overlay_figure
from microzone.motion import facts
from microzone.motion.design import (
    NormalisedSpectra,
    siblings,
)
from microzone.motion.design_groups import RECORDS_FILE, design_of, grouped, named_records
from microzone.motion.facts import Facts
from microzone.motion.settings import DesignSettings
from microzone.study.survey_folder import SurveyFolder

SPECTRA_FILE = "design_spectra.csv"
_FIGURES = ("figures/design_*.png", "figures/by_distance_*.png", "figures/by_magnitude_*.png")
_ADDED = """epicentral_km magnitude magnitude_kind magnitude_sigma magnitude_source class2800
    class2800_source class2800_estimated class2800_probability vs30_source vs30_sigma vs30_support
    position_source epicentre_source depth_source"""
_RECORD_COLUMNS = """record group left_out station event magnitude magnitude_kind epicentral_km
    class2800 class2800_source class2800_probability"""
_SPECTRA_COLUMNS = """group class2800 component period_s count mean sigma mean_smooth
    mean_plus_sigma_smooth ambraseys_rock ambraseys_class b2800_high b2800_low events
    classes_estimated"""


def add_facts(flatfile: pd.DataFrame, settings: DesignSettings) -> pd.DataFrame:
    """Give each record its distance, magnitude and class.

    The user's table overrides the headers, and a map classes the sites that are left.
    Only a row that is true in a column `synthetic` may take its class from a synthetic map.
    """
    records = facts.header_facts(flatfile)
    catalogue = []
    if settings.facts:
        catalogue = facts.apply_table(records, facts.read_facts(settings.facts))
    for record in records:
        facts.add_class(record)
        facts.add_distance(record)
    if settings.maps:
        _class_by_map(records, settings.maps)
    facts.add_magnitudes(records, catalogue)
    standing_in = defaultdict(list)
    for record in records:
        if "standing in" in record.get("magnitude_kind", ""):
            standing_in[record["magnitude_kind"]].append(record)
    for kind, some in standing_in.items():
        warn(f"{named_records(some)}: grouped with {kind}. To use Ms, give it in a --facts table.")
    found = pd.DataFrame(records, index=flatfile.index)
    return found.reindex(columns=list(dict.fromkeys([*flatfile, *_ADDED.split(), *found])))


def write_design_spectra(
    folder: SurveyFolder,
    flatfile: pd.DataFrame,
    spectra: Mapping[str, NormalisedSpectra],
    settings: DesignSettings,
    synthetic: bool,
) -> dict[str, Callable[[], Figure]]:
    """Write both tables and each group's figure, and return what draws each.

    `flatfile` has been through `add_facts`, and `spectra` is keyed by its `record`.
    """
    records = [facts.known(row) for row in flatfile.to_dict("records")]
    tables, designs = [], []
    drawings: dict[str, Callable[[], Figure]] = {}
    for group, members in grouped(records, spectra, settings).items():
        design, own_tables = design_of(group, members, spectra, settings)
        designs.append(design)
        tables += own_tables
        drawings[f"design_{group.name}"] = partial(design_figure, design)
    for by in ("distance", "magnitude"):
        for name, alike in siblings(designs, by).items():
            drawings[f"by_{by}_{name}"] = partial(overlay_figure, alike, by)
    folder.drop_matching(*_FIGURES)
    for name, draw in drawings.items():
        folder.write_figure(f"figures/{name}.png", draw(), synthetic=synthetic)
    whole = pd.concat(tables) if tables else pd.DataFrame()
    for name, table, columns in (
        (SPECTRA_FILE, whole, _SPECTRA_COLUMNS),
        (RECORDS_FILE, pd.DataFrame(records), _RECORD_COLUMNS),
    ):
        table = table.reindex(columns=columns.split()).round(6)
        folder.write_table(name, table.assign(synthetic="yes") if synthetic else table)
    return drawings


def _class_by_map(records: list[Facts], maps: Path) -> None:
    atlas = open_maps(maps)
    waiting = [one for one in records if "class2800" not in one and {"lat", "lon"} <= one.keys()]
    answers = atlas.answers([one["lat"] for one in waiting], [one["lon"] for one in waiting])
    missed = defaultdict(list)
    for record, answer in zip(waiting, answers, strict=True):
        if answer is None or answer.class2800 is None:
            missed[f"no map in {maps} has a class there"].append(record)
        elif answer.synthetic and not record.get("synthetic"):
            missed["only a synthetic map covers the place, and the data are real"].append(record)
        else:
            source = f"{'synthetic ' if answer.synthetic else ''}map {answer.region}"
            record |= {name: answer[name] for name in ("vs30", "vs30_sigma", "vs30_support")}
            record |= {
                "vs30_source": source,
                "vs30_method": "map",
                "class2800": answer.class2800,
                "class2800_source": source,
                "class2800_estimated": True,
                "class2800_probability": answer.class2800_probability[answer.class2800],
            }
    for reason, some in missed.items():
        warn(f"{named_records(some)}: the class stays unknown, as {reason}.")
