"""The result of a liquefaction assessment."""

from collections import Counter

from microzone.api.results.profiles import StationResults, is_synthetic
from microzone.problems import of_stations
from microzone.study.liquefaction.station import CAUTION, METHODS, SHAKINGS, at_least, summary
from microzone.views import OVERVIEW, Result, View, counted, short


class Liquefied(Result, StationResults):
    """`plot()` ranks the holes by LPI, and `plot(hole)` draws one against depth."""

    def _view(self) -> View:
        ranked = dict(sorted(self.results.items(), key=lambda pair: -pair[1]["lpi"]))
        rows = [["Hole", "LPI", "90% range", "LSN", "Settlement, cm", "PGA, g", "Water, m"]]
        for name, row in ranked.items():
            lpi_range = f"{row['lpi_low90']:.1f} to {row['lpi_high90']:.1f}"
            effects = at_least(row, "lsn"), at_least(row, "settlement_cm")
            conditions = short(row["liquefaction_pga_g"]), short(row["liquefaction_water_m"])
            rows.append([name, at_least(row, "lpi"), lpi_range, *effects, *conditions])
        return View(
            f"Liquefaction of {counted(len(ranked), 'hole')}",
            [self._finding(), self._scenario(), CAUTION],
            rows,
            is_synthetic(self.stations),
            of_stations({name: row["liquefaction_warnings"] for name, row in ranked.items()}),
            self.failures,
            OVERVIEW,
        )

    def _finding(self) -> str:
        if len(self.results) == 1:
            ((name, row),) = self.results.items()
            return f"{name}: {summary(row)}."
        over_5, over_15 = (
            sum(row["lpi"] > limit for row in self.results.values()) for limit in (5, 15)
        )
        most_cm = max(row["settlement_cm"] for row in self.results.values())
        return (
            f"LPI is over 5 at {counted(over_5, 'hole')}, and over 15 at {over_15}. "
            f"Settlement reaches {most_cm:.1f} cm."
        )

    def _scenario(self) -> str:
        rows = list(self.results.values())
        methods = dict.fromkeys(METHODS[row["liquefaction_method"]] for row in rows)
        sources = Counter(SHAKINGS[row["liquefaction_shaking"]] for row in rows)
        how = [f"{source} at {count}" for source, count in sources.items()]
        pgas_g = sorted(row["liquefaction_pga_g"] for row in rows)
        span = " to ".join(dict.fromkeys([short(pgas_g[0]), short(pgas_g[-1])]))
        return (
            f"{' and '.join(methods)}, magnitude {rows[0]['liquefaction_magnitude']:g}. Surface "
            f"PGA {span} g, {' and '.join(how if len(how) > 1 else sources)}."
        )
