"""The layers of amplification and of surface shaking, and what a reader is told of them."""

from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.manifest import Note
from microzone.atlas.phrases import PHRASES
from microzone.atlas.shown import in_digits_of
from microzone.errors import InputError, warn
from microzone.mapping.amplification import AmplificationModel
from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence, LayerModel
from microzone.mapping.places import Places
from microzone.mapping.rock import IN_G, MOST_ROCK_PGA_G, RockShaking
from microzone.mapping.survey import Survey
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
        corrected, corrected_fa = "with no analysed profile", "بدون هیچ پروفیل تحلیل‌شده"
        if self._used:
            corrected = f"corrected near {self._used:,} analysed profile{'s' * (self._used > 1)}"
            corrected_fa = f"و در نزدیکی {self._used} پروفیل تحلیل‌شده اصلاح شده است"
        notes = [
            Note(
                "Amplification, relative to rock of 760 m/s, comes from the mapped Vs30 (Seyhan & "
                f"Stewart 2014), {corrected}. The rock PGA was given as {self.rock.name}, and the "
                "sigma of the surface PGA leaves out its uncertainty.",
                "بزرگ‌نمایی، نسبت به سنگ با سرعت 760 متر بر ثانیه، از Vs30 نقشه به دست آمده است "
                f"(Seyhan & Stewart 2014)، {corrected_fa}. بیشینهٔ شتاب سنگ داده شده است "
                f"({self.rock.name}) و عدم قطعیت آن در انحراف معیار شتاب سطح نیامده است.",
            )
        ]
        if count := len(self._flagged):
            flags = "; ".join(self._flagged[RESPONSE_FLAGS].value_counts().index[:5])
            notes.append(
                Note(
                    f"The amplification layers leave out {count:,} flagged "
                    f"analys{'es' if count > 1 else 'is'} ({flags}). The ground there may behave "
                    "otherwise than mapped.",
                    f"{count} تحلیل نشان‌دار ({flags}) در لایه‌های بزرگ‌نمایی به کار نرفته است. "
                    "رفتار زمین در آن نقاط ممکن است با نقشه تفاوت داشته باشد.",
                )
            )
        if beyond_share:
            (low, high), percent = VS30_RANGE_MS, f"{100 * beyond_share:.3g}"
            notes.append(
                Note(
                    f"On {percent}% of the map, Vs30 is outside the site term's range of {low:g} "
                    f"to {high:g} m/s, and the amplification there is an extrapolation.",
                    f"در {percent}٪ نقشه، Vs30 بیرون از بازهٔ اعتبار رابطه ({low:g} تا {high:g} "
                    "متر بر ثانیه) است و بزرگ‌نمایی در آنجا برون‌یابی است.",
                )
            )
            warn(notes[-1].en)
        notes.append(Note(*(PHRASES[code]["shaking_caution"] for code in ("en", "fa"))))
        return [Note(note.en, in_digits_of("fa", note.fa)) for note in notes]
