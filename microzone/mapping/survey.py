"""From a station table to the model of each layer."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from microzone.errors import Gravity, InputError, LimitError, warn
from microzone.geography.bundled import in_iran
from microzone.mapping.joint import INFERRED, MEASURED, PEAK, JointModel
from microzone.mapping.learnt import Covariances
from microzone.mapping.models import Capped, Evidence, LayerModel, TrendModel, fit_plain
from microzone.mapping.ordinary import LEAST_STATIONS, OrdinaryModel, without_slack_bounds
from microzone.mapping.places import Places
from microzone.mapping.thickness import ThicknessModel
from microzone.messages import Notice, NoticeError
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800, ClassScheme
from microzone.site.evidence import HV_CURVES
from microzone.site.quantities import LIQUEFACTION, PRIORS, Prior, transform_of
from microzone.site.relations import IRAN_RELATION, PeakRelation
from microzone.site.thickness import ThicknessLaw
from microzone.stations import Stations
from microzone.stations.assessments import data_of
from microzone.stations.columns import PEAK_ASSUMED
from microzone.stations.evidence import having, kinds_of

METHODS = ("reml", "ordinary")
PEAKS = ("strongest", "lowest")
# The sigma of a region's ln frequency about Iran's typical peak: for that peak, and for any other.
_IRANIAN_LEVEL_SIGMA, _OTHER_LEVEL_SIGMA = 0.35, 1.0
_OUTCROP_DEPTH_M = 0.5  # a depth of zero has no logarithm
# Of the indicator itself, 0 or 1, from Eshaghi et al.'s share of flat curves.
_NO_PEAK_PRIOR = Prior((35 / 467, 0.05), 0.3, (0.0, 0.05))
_TOO_MANY_EQUAL = 5
_PEAKS_AMONG_HOLES_KM = 3.0
MOST_STATIONS = 20_000  # the system is observations² / 2 numbers: 1.6 GB here


class NoEvidenceError(NoticeError):
    """A layer has neither data nor a prior."""


def _warn_of_one_value(stations: pd.DataFrame) -> None:
    """Equal measurements teach the model that the ground does not vary, and its sigma vanishes."""
    measured = stations["vs30"][having(stations, "kriged") & ~having(stations, "shared_error")]
    if measured.count() >= _TOO_MANY_EQUAL and measured.nunique() == 1:
        warn(
            f"All {measured.count()} measured Vs30 are {measured.max():g} m/s, so the sigma among "
            "them is near zero. If that is a default or a class's value, give the class instead.",
            Gravity.UNSAFE,
        )


@dataclass(frozen=True)
class Survey:
    """Checked stations, and the choices that turn them into models."""

    stations: pd.DataFrame
    places: Places
    use_terrain: bool
    relation: PeakRelation | None
    relation_column: str | None  # the frequency that the relation takes
    f0_kind: str | None  # the frequency that the f0 layer maps
    method: str = "reml"
    thickness_law: ThicknessLaw | None = None
    scheme: ClassScheme = STANDARD_2800
    relation_named: bool = False  # by the user, so that it keeps its exponent
    covariances: Covariances = field(default_factory=Covariances)

    @classmethod
    def of(
        cls,
        checked: Stations,
        places: Places,
        *,
        use_terrain: bool,
        peak: str = "strongest",
        method: str = "reml",
        thickness_law: ThicknessLaw | None = None,
    ) -> "Survey":
        stations, column = checked.table, checked.peak_column
        peak = "strongest" if peak == "highest" else peak  # the first release's word
        for name, value, allowed in (("peak", peak, PEAKS), ("method", method, METHODS)):
            if value not in allowed:
                raise InputError(f"{name} is {value!r}. Use {' or '.join(allowed)}.")
        if len(stations) > MOST_STATIONS:
            raise LimitError(
                f"{len(stations):,} stations are more than the {MOST_STATIONS:,} that one map "
                "takes. Split the table by area, and build a map of each."
            )
        if peak == "lowest" and column == "fpeak" and stations["f0"].isna().all():
            raise InputError(
                "--peak lowest maps the column f0, and no station has one. "
                "Add the column, or leave the option out to map fpeak."
            )
        _warn_of_one_value(stations)
        f0_kind = "f0" if peak == "lowest" and column else column
        return cls(
            stations,
            places,
            use_terrain,
            checked.relation,
            column,
            f0_kind,
            method,
            thickness_law,
            checked.scheme,
            relation_named=checked.decisions.relation is not None,
        )

    @property
    def law_column(self) -> str | None:
        """The frequency that the thickness law takes: its own kind, where the table has it."""
        if self.thickness_law is None:
            return None
        own = self.thickness_law.frequency
        return own if self.stations[own].notna().any() else self.relation_column

    @property
    def has_both_peaks(self) -> bool:
        """Whether the layer f0 maps the dominant frequency, and stations have a fundamental too."""
        return self.f0_kind == "fpeak" and bool(self.stations["f0"].notna().any())

    def column_of(self, quantity: str) -> str | None:
        """The stations' column that a layer maps."""
        return {"f0": self.f0_kind, "f0_lowest": "f0"}.get(quantity, quantity)

    def take(self, rows: NDArray[np.intp]) -> "Survey":
        """Give some of the stations. They learn covariances of their own, unless those are held."""
        return replace(
            self,
            stations=self.stations.iloc[rows],
            places=self.places.take(rows),
            covariances=self.covariances if self.covariances.held else Covariances(),
        )

    def holding(self, quantity: str) -> "Survey":
        """Give the survey with its covariances held, once `quantity` has been fitted."""
        if self.method != "reml":  # ordinary kriging learnt none, and is compared with our model
            replace(self, method="reml").fit(quantity)
        return replace(self, covariances=replace(self.covariances, held=True))

    def observed(self, quantity: str) -> Array:
        """Each station's own value, transformed, or NaN. A Vs30 from a peak is no observation."""
        if quantity in LIQUEFACTION:
            return data_of(self.stations, quantity).root
        values = self._numbers(self.column_of(quantity))
        if quantity == "bedrock_depth":
            values = np.maximum(values, _OUTCROP_DEPTH_M)
        values = transform_of(quantity).forward(values)
        if quantity == "f0_lowest":  # only a fundamental frequency that was found is mapped
            assumed = self.stations.reindex(columns=[PEAK_ASSUMED])[PEAK_ASSUMED] == "f0"
            return np.where(assumed, np.nan, values)
        return np.where(self._from_peak, np.nan, values) if quantity == "vs30" else values

    def error(self, quantity: str) -> Array:
        if quantity in LIQUEFACTION:
            return np.nan_to_num(data_of(self.stations, quantity).sigma)
        return np.nan_to_num(self._numbers(f"{self.column_of(quantity)}_sigma"))

    def is_bound(self, quantity: str) -> NDArray[np.bool_]:
        """Mark the stations whose value is only a lower bound."""
        if quantity in LIQUEFACTION:
            return data_of(self.stations, quantity).is_bound
        return self._flags(f"{quantity}_lower_bound")

    @cached_property
    def _from_peak(self) -> NDArray[np.bool_]:
        return ~having(self.stations, "kriged")

    @property
    def calibrating(self) -> NDArray[np.bool_]:
        return self.stations["calibrate"].to_numpy(dtype=bool)

    def evidence(self, quantity: str) -> Evidence:
        values, errors = self.observed(quantity), self.error(quantity)
        return Evidence.among(
            self.places, values, errors, self.calibrating, self.is_bound(quantity)
        )

    def fit(self, quantity: str) -> LayerModel:
        if quantity == "vs30":
            return self._vs30()
        evidence, learn = self.evidence(quantity), self.covariances.of(quantity)
        if quantity == "bedrock_depth" and self.thickness_law and self.law_column:
            frequency = self._frequency(self.law_column)
            return ThicknessModel(evidence, frequency, self.thickness_law, learn)
        if quantity == "f0" and self.method == "reml":
            return self._frequency(self.f0_kind)
        if not len(evidence):
            lacking = Notice("why_no_column", column=self.column_of(quantity))
            raise NoEvidenceError(Notice("why_no_peaks") if quantity == "f0" else lacking)
        if quantity in LIQUEFACTION and evidence.is_bound.all():
            raise NoEvidenceError(Notice("why_only_bounds"))
        if quantity == "f0_lowest" and self.method == "reml":
            # Where every station has a single peak, the two frequencies are one map.
            if np.array_equal(self.observed(quantity), self.observed("f0"), equal_nan=True):
                return self._frequency(self.f0_kind)
            return fit_plain(PRIORS["f0"], evidence, self.use_terrain, learn)
        if self.method == "ordinary":
            return OrdinaryModel(without_slack_bounds(evidence))
        if quantity in LIQUEFACTION:  # what lies below short holes is much alike, so errs alike
            model = fit_plain(PRIORS[quantity], evidence, self.use_terrain, learn)
            unseen = float(np.mean(evidence.sigma[~evidence.is_bound]))
            return replace(model, shared_variance=unseen**2)
        # Depths inverted with no dispersion curve share one error: that of the bounds.
        curves = self.stations.reindex(columns=["inverted_from"])["inverted_from"]
        shared = curves.isin(HV_CURVES).to_numpy()[evidence.rows] & (quantity == "bedrock_depth")
        if quantity == "bedrock_depth" and not shared.any() and (column := self._own_peaks):
            return ThicknessModel(evidence, self._frequency(column), None, learn, self.use_terrain)
        own = replace(evidence, sigma=evidence.sigma * ~shared)
        model = fit_plain(PRIORS[quantity], own, self.use_terrain, learn)
        return replace(model, shared_variance=float(np.mean(evidence.sigma**2 * shared)))

    @property
    def _own_peaks(self) -> str | None:
        """The frequency that says most of a depth to rock, if stations among the holes have one."""
        drilled = self.places.xyz_km[~np.isnan(self.observed("bedrock_depth"))]
        for column in ("f0", "fpeak"):
            peaks = self.places.xyz_km[~np.isnan(self._numbers(column))]
            if len(peaks) and KDTree(peaks).query(drilled)[0].min() < _PEAKS_AMONG_HOLES_KM:
                return column
        return None

    def fit_no_peak(self) -> TrendModel | None:
        """The chance of a flat curve, by kriging its indicator. None if no station has one."""
        flat = self._flags("no_peak")
        if not flat.any():
            return None
        indicator = np.where(flat, 1.0, 0 * self.observed("f0"))
        everywhere = np.ones(len(flat), bool)
        evidence = Evidence.among(self.places, indicator, np.zeros(len(flat)), everywhere)
        return fit_plain(_NO_PEAK_PRIOR, evidence, self.use_terrain, self.covariances.of("flat"))

    @cached_property
    def in_iran(self) -> bool:
        return bool(in_iran(self.places.lon, self.places.lat).mean() > 0.5)

    def _numbers(self, column: str | None) -> Array:
        if column not in self.stations:
            return np.full(len(self.stations), np.nan)
        return self.stations[column].to_numpy(dtype=float, na_value=np.nan)

    def _flags(self, column: str) -> NDArray[np.bool_]:
        return self._numbers(column) == 1

    def _frequency(self, column: str | None) -> TrendModel:
        own = replace(self, f0_kind=column).evidence("f0")
        # With no peak at all, the prior serves only for what it describes: fpeak in Iran.
        if not len(own) and not (self.in_iran and column != "f0" and len(self._joint.evidence)):
            flat = int(self._flags("no_peak").sum())
            all_flat = Notice("why_flat", n=flat, of=len(self.stations))
            raise NoEvidenceError(all_flat if flat else Notice("why_no_peaks"))
        if column == self.relation_column:
            return self._joint.frequency
        return fit_plain(
            PRIORS["f0"], own, self.use_terrain, self.covariances.of(f"{column} alone")
        )

    def _vs30(self) -> LayerModel:
        peaks_serve = self.relation and self._joint.levels.size
        if not (peaks_serve or self._joint.levels.any()):
            why = "why_no_relation" if self.relation_column else "why_no_vs30"
            raise NoEvidenceError(Notice(why))
        return self._ordinary_vs30() if self.method == "ordinary" else self._joint.vs30

    @cached_property
    def _joint(self) -> JointModel:
        """Each station offers a peak and a Vs30."""
        count, column = len(self.stations), self.relation_column
        ln_peak, ln_vs30 = np.log(self._numbers(column)), np.log(self._numbers("vs30"))
        if self.relation:  # a Vs30 that only repeats its peak would count it twice
            repeats = np.abs(self.relation.ln_vs30(ln_peak) - ln_vs30) < 0.01
            ln_vs30 = np.where(self._from_peak & repeats, np.nan, ln_vs30)
        kinds = kinds_of(self.stations)
        levels = [PEAK] * count + [INFERRED if kind.shared_error else MEASURED for kind in kinds]
        names = ["peak"] * count + [
            kind.name if kind.shared_error else "measured" for kind in kinds
        ]
        evidence = Evidence.among(
            self.places.take(np.tile(np.arange(count), 2)),
            np.concatenate([ln_peak, ln_vs30]),
            np.concatenate([self._numbers(f"{column}_sigma"), self.error("vs30")]),
            np.tile(self.calibrating, 2),
            np.concatenate([np.zeros(count, bool), self.is_bound("vs30")]),
        )
        iranian = column != "f0" and self.in_iran
        return JointModel(
            evidence,
            np.array(levels)[evidence.rows],
            np.array(names)[evidence.rows],
            self.use_terrain,
            self.relation,
            self.relation_named,
            _IRANIAN_LEVEL_SIGMA if iranian else _OTHER_LEVEL_SIGMA,
            self.covariances,
        ).in_order()

    def _ordinary_vs30(self) -> LayerModel:
        """A Vs30 from a peak enters as data. One below the limit may only lower the map."""
        ln_vs30, trust = np.log(self._numbers("vs30")), np.ones(len(self.stations))
        from_peak = self._from_peak
        if self.relation:
            ln_peak = np.log(self._numbers(self.relation_column))
            from_peak = from_peak | (np.isnan(ln_vs30) & ~np.isnan(ln_peak))
            ln_vs30 = np.where(np.isnan(ln_vs30), self.relation.ln_vs30(ln_peak), ln_vs30)
            trust = np.where(from_peak & ~np.isnan(ln_peak), self.relation.trust(ln_peak), 1.0)
        errors = self.error("vs30")
        # An error that stations share stays in the variance, in proportion to their number.
        shared = np.where(having(self.stations, "shared_error"), errors, 0)
        shared[from_peak] = (self.relation or IRAN_RELATION).ln_sigma

        def kriging(values: Array, rows: NDArray[np.bool_]) -> OrdinaryModel:
            values = np.where(rows, values, np.nan)
            evidence = Evidence.among(self.places, values, errors, self.calibrating)
            shared_variance = np.sum(shared[evidence.rows] ** 2) / max(len(evidence), 1)
            return OrdinaryModel(evidence, float(shared_variance))

        above_limit, everything = trust > 0, np.ones(len(trust), bool)
        if above_limit.all():
            return kriging(ln_vs30, everything)
        if np.sum(above_limit & ~np.isnan(ln_vs30)) < LEAST_STATIONS:
            raise NoEvidenceError(Notice("why_only_low_peaks", least=LEAST_STATIONS))
        ceiling = kriging(ln_vs30, above_limit)
        held = np.where(above_limit, ln_vs30, np.minimum(ln_vs30, ceiling.krige(self.places).mean))
        return Capped(kriging(held, everything), ceiling)
