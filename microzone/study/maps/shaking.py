"""The layers of amplification and of surface shaking, and what a reader is told of them."""

from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.manifest import Note
from microzone.errors import InputError, warn
from microzone.mapping.amplification import AmplificationModel
from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence, LayerModel
from microzone.mapping.places import Places
from microzone.mapping.rock import IN_G, MOST_ROCK_PGA_G, RockShaking
from microzone.mapping.survey import Survey
from microzone.messages import Notice
from microzone.numeric import Array
from microzone.site.amplification import VS30_RANGE_MS, ln_site_term
from microzone.stations.analyses import analysed, flagged
from microzone.stations.columns import AMPLIFICATIONS, RESPONSE_FLAGS, listed

_FAR_FACTOR = 1.5  # between an analysis's rock PGA and the map's


def report_unmapped_analyses(stations: pd.DataFrame) -> None:
    if count := int(analysed(stations).sum()):
        warn(
            f"The table gives the amplification of {count:,} station(s), and it is not mapped. "
            "Those layers need the rock's shaking: give --rock-pga, in g or as a raster."
        )


class Shaking:
    """The three amplifications and the surface PGA, on a map of Vs30."""

    def __init__(self, survey: Survey, vs30: LayerModel, rock: RockShaking) -> None:
        self.rock, stations, places = rock, survey.stations, survey.places
        self._flagged = stations[flagged(stations)]
        sound = (analysed(stations) & ~flagged(stations)).to_numpy()
        own_g = stations.reindex(columns=["rock_pga"])["rock_pga"].to_numpy(float, na_value=np.nan)
        own_g, map_g = np.where(sound, own_g, np.nan), rock.at(places.lon, places.lat)
        pga_g = np.where(np.isnan(own_g), map_g, own_g)
        self.without_rock: list[str] = stations["station"][sound & np.isnan(pga_g)].tolist()
        self._report(stations["station"].to_numpy(), own_g, map_g)

        ln_vs30 = survey.ln_observed("vs30")
        if (unknown := sound & np.isnan(ln_vs30)).any():
            ln_vs30[unknown] = vs30.krige(places.take(unknown)).mean
        self._used = int((sound & ~np.isnan(pga_g)).sum())
        self._models = {}
        for name in AMPLIFICATIONS:
            residuals = survey.ln_observed(name) - ln_site_term(name, np.exp(ln_vs30), pga_g)
            evidence = Evidence.among(
                places, np.where(sound, residuals, np.nan), survey.ln_error(name), sound
            )
            self._models[name] = AmplificationModel(name, evidence)

    def _report(self, names: Array, own_g: Array, map_g: Array) -> None:
        for row in np.flatnonzero((own_g <= 0) | (own_g > MOST_ROCK_PGA_G)):
            raise InputError(f"The rock_pga of station {names[row]} is {own_g[row]:g}. {IN_G}")
        if len(self._flagged):
            pairs = self._flagged[["station", RESPONSE_FLAGS]].to_numpy()
            warn(
                "These stations' site response is flagged, so the amplification layers leave it "
                f"out; their Vs30 still counts: {listed([f'{n} ({why})' for n, why in pairs])}."
            )
        if self.without_rock:
            warn(
                f"These stations have no rock_pga and lie off {self.rock.name}, so the "
                f"amplification layers leave them out: {listed(self.without_rock)}."
            )
        if (far := np.flatnonzero(np.abs(np.log(own_g / map_g)) > np.log(_FAR_FACTOR))).size:
            found = [f"{names[row]} ({own_g[row]:.2g} g, not {map_g[row]:.2g} g)" for row in far]
            warn(
                f"These stations were analysed under other shaking than the map's: {listed(found)}."
                " Only the site term carries their results across. Run `microzone response` again "
                "with the map's PGA."
            )

    def krige(self, places: Places, vs30: Kriged) -> tuple[dict[str, Kriged], Array]:
        """Each quantity, and the rock's PGA in g. All are NaN where that is unknown."""
        pga_g = self.rock.at(places.lon, places.lat)
        kriged = {name: model.krige(places, vs30, pga_g) for name, model in self._models.items()}
        at_pga = kriged["amplification_pga"]
        return kriged | {"surface_pga": at_pga._replace(mean=at_pga.mean + np.log(pga_g))}, pga_g

    def describe(self) -> dict[str, dict[str, Any]]:
        described = {name: model.describe() for name, model in self._models.items()}
        return described | {"surface_pga": {"method": "rock PGA times amplification_pga"}}

    def notes(self, beyond_share: float) -> list[Note]:
        """`beyond_share` of the map has a Vs30 outside the site term's range."""
        correction = Notice("by_profiles", n=self._used) if self._used else Notice("by_no_profile")
        notes = [Notice("note_amplification", correction=correction, rock=self.rock.name)]
        if len(self._flagged):
            flags = "; ".join(self._flagged[RESPONSE_FLAGS].value_counts().index[:5])
            notes.append(Notice("note_flagged", n=len(self._flagged), flags=flags))
        if beyond_share:
            (low, high), percent = VS30_RANGE_MS, 100 * float(beyond_share)
            notes.append(Notice("note_beyond_site_term", percent=percent, low=low, high=high))
            warn(notes[-1].text())
        return [Note.of(notice) for notice in (*notes, Notice("shaking_caution"))]
