"""The exceedance levels of a portfolio and of each of its plants, and what diversity gains."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from sunwind.core.errors import InputError
from sunwind.core.units import KW_A_MW
from sunwind.numerics import exceedance
from sunwind.numerics.exceedance import HORIZONS, LEVELS, level_name
from sunwind.stages.common.plants.assessment import Assessment, Columns, Extras, assess_periods
from sunwind.stages.common.plants.doubts import PRESENT, Terms
from sunwind.stages.portfolio.doubts import COMPUTED, Doubts, of_sum
from sunwind.stages.portfolio.fitting import centres
from sunwind.stages.portfolio.period import UNLIMITED, WHOLE, Period


class PortfolioAssessment(NamedTuple):
    found: Assessment  # each plant alone and before the grid limit, and then the whole
    layout: Columns
    doubts: dict[str, Doubts]  # of the whole, by period


def assess(
    fit: xr.Dataset, periods: Mapping[str, Period], doubts: Mapping[str, Sequence[Doubts]]
) -> PortfolioAssessment:
    """Assess the present under PRESENT, and then each future. `doubts` has each plant's, by period."""
    capacity = periods[PRESENT].capacity
    for label, period in periods.items():
        if not np.allclose(period.capacity, capacity):
            raise InputError(
                f"'{label}' and the present have power at different places, which would pass for a change. "
                "Give the plants only places that have weather in every period."
            )
    solar = fit["solar"].values > 0
    least_known = np.nan_to_num([plant.reference_years for plant in doubts[PRESENT]], nan=np.inf).argmin()
    terms = Terms("radiation" if solar[least_known] else "wind", "record", "power")
    together = {
        label: of_sum(doubts[label], period.energy[:UNLIMITED], period.yearly[:, :UNLIMITED])
        for label, period in periods.items()
    }
    plants = [
        _of_column(periods, n, {label: own[n] for label, own in doubts.items()}, terms)
        for n in range(len(solar))
    ]
    unlimited = _of_column(periods, UNLIMITED, together, terms)
    whole = _of_column(periods, WHOLE, together, terms)
    joined = {}
    for label, total in whole.periods.items():
        own = {name: np.array([part.periods[label][name][-1] for part in (*plants, whole)]) for name in total}
        joined[label] = own | _of_the_whole(own, unlimited.periods[label], "grid_limit_mw" in fit.attrs)
    lat, lon = centres(fit)
    layout = {
        "place": np.array([*fit["plant"].values, "total"], dtype=object),
        "lat": np.append(lat, np.nan),
        "lon": np.append(lon, np.nan),
        "kind": np.array([*np.where(solar, "solar", "wind").tolist(), ""], dtype=object),
        "capacity_mw": capacity[:WHOLE] / KW_A_MW,
    }
    return PortfolioAssessment(
        whole._replace(periods=joined, counted=np.ones(len(solar), bool)), layout, together
    )


def _of_column(
    periods: Mapping[str, Period], column: int, doubts: Mapping[str, Doubts], terms: Terms
) -> Assessment:
    """The shared assessment of one series, which rests on its own doubts."""
    annual = {}
    extras = {}
    for label, period in periods.items():
        basis = doubts[label].basis()
        figures = {name: getattr(basis, name) for name in ("reference_years", "model_years", "unexplained")}
        annual[label] = (
            period.annual.isel(site=[column])
            .assign({name: ("site", [float(value)]) for name, value in figures.items()})
            .assign_attrs(weather_correlation=basis.weather_correlation, holds_training=False, warnings=[])
        )
        energy = np.full(2, period.energy[column])
        extras[label] = Extras(
            {}, {}, {name: doubts[label].errors.get(name, 0) * energy for name in COMPUTED}
        )
    stated = {source: share for source, share in doubts[PRESENT].errors.items() if source not in COMPUTED}
    rated = periods[PRESENT].capacity[[column]]
    found = assess_periods(annual, rated, terms, doubts[PRESENT].tariff, stated, extras)
    for label, columns in found.periods.items():
        # The plants' tariffs may differ, and their shares differ between the periods.
        columns["revenue"] = columns["p50_mwh"] * KW_A_MW * doubts[label].tariff
        if label != PRESENT:
            columns["change_revenue"] = columns["revenue"] - found.periods[PRESENT]["revenue"]
        if column in (UNLIMITED, WHOLE):
            _carry_trends(periods[label], columns, found.budgets[label])
        for horizon in HORIZONS:
            for name in (level_name(percent, horizon) for percent in LEVELS):
                columns[name] = columns[name] * doubts[label].ageing[horizon]
    return found


def _carry_trends(period: Period, columns: Columns, budgets: dict[int, dict[str, float]]) -> None:
    """Widen a sum's levels to the net trend of its plants, which the noise of the others can hide in the sum."""
    annual = period.annual.isel(site=slice(UNLIMITED))
    record = exceedance.variability(
        annual["yearly"].values, annual["year"].values, annual["independence"].values
    )
    for horizon, sources in budgets.items():
        net = abs(np.sign(record.trend) @ exceedance.budget(record, horizon).known["trend"])
        if net <= sources["trend"]:
            continue
        lacking = np.sqrt(net**2 - sources["trend"] ** 2)
        sources["trend"] = float(net)
        for percent in LEVELS[1:]:
            name = level_name(percent, horizon)
            margin = np.hypot(columns["p50_mwh"] - columns[name], special.ndtri(percent / 100) * lacking)
            columns[name] = np.maximum(columns["p50_mwh"] - margin, 0)
    columns["sd_trend_mwh"] = np.full_like(columns["p50_mwh"], budgets[1]["trend"])


def _of_the_whole(columns: Columns, unlimited: Columns, limited: bool) -> Columns:
    """The curtailment, and the gain from diversity: P90 of the plants' sum, less the sum of their own P90."""
    made = unlimited["p50_mwh"][-1]
    lost = max(made - columns["p50_mwh"][-1], 0) * limited
    alone = columns["p90_mwh"][:-1].sum()
    gain = unlimited["p90_mwh"][-1] - alone
    figures = {
        "curtailed_mwh": lost,
        "curtailed_percent": 100 * lost / made if made > 0 else np.nan,
        "diversity_gain_mwh": gain,
        "diversity_gain_percent": 100 * gain / alone if alone > 0 else np.nan,
    }
    plants = np.full(len(columns["p50_mwh"]) - 1, np.nan)
    return {name: np.append(plants, value) for name, value in figures.items()}
