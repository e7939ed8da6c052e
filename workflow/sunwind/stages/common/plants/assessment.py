"""Annual energy, revenue and their change, with their uncertainty, by place and in total."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.units import KW_A_MW, MWH_A_KW_YEAR
from sunwind.numerics import exceedance
from sunwind.numerics.exceedance import HORIZONS, LEVELS, Basis, Budget, level_name
from sunwind.stages.common.plants.doubts import (
    PRESENT,
    Terms,
    doubts_of_length,
    doubts_of_members,
    short_reference,
)

OWN_COLUMNS = ("record", "reference", "persistence", "trend")  # of a single year's budget
MOST_OF_THE_FLEET = 0.9  # of its energy must have a year, for that year to count in the total

Columns = dict[str, np.ndarray]  # a value for each place, and then the total's


class Assessment(NamedTuple):
    periods: dict[str, Columns]
    yearly: dict[str, xr.DataArray]  # the total in MWh, by member and year
    counted: np.ndarray  # the places in the total
    warnings: list[str]
    budgets: dict[str, dict[int, dict[str, float]]]  # the total's, in MWh, by period, horizon and source


class Extras(NamedTuple):
    """What a stage adds to one period. Errors are standard deviations in MWh a year, by source."""

    columns: Columns  # these describe the period, as the mean wind at the hub does
    drawn: Mapping[str, np.ndarray]  # two rows: the error of the energy, and that of its change
    errors: Columns  # of the energy alone


def counted_places(annual: Mapping[str, xr.Dataset]) -> np.ndarray:
    """Whether each place has an energy in every period, and so counts in the totals."""
    return np.all([period["energy"].notnull().values.ravel() for period in annual.values()], axis=0)


def with_total(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Each place's value, and then the sum of those that count."""
    return np.append(values, values.ravel()[counted].sum())


def with_average(values: np.ndarray, weights: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Each place's value, and then the weighted mean of those that count."""
    return np.append(values, np.average(values.ravel()[counted], weights=weights.ravel()[counted]))


def assess_periods(
    annual: Mapping[str, xr.Dataset],
    rated: np.ndarray,
    terms: Terms,
    tariff: float,
    uncertainty: Mapping[str, float] | None = None,
    extras: Mapping[str, Extras] | None = None,
    remarks: Sequence[str] = (),
) -> Assessment:
    """Assess what `annual.with_basis` gave for the present, under PRESENT, and then for each future.

    `rated` is each place's capacity in kW, and `remarks` are the stage's own warnings. Some place must count.
    """
    counted = counted_places(annual)
    capacity = with_total(rated, counted)
    periods: dict[str, Columns] = {}
    totals = {}
    sampling = {}  # the variance that the weather leaves in each period's mean
    budgets = {}
    warnings = []
    for label, period in annual.items():
        energy = with_total(period["energy"].values, counted)
        extra = (extras or {}).get(label, Extras({}, {}, {}))
        yearly = period["yearly"].values.reshape(period.sizes["member"] * period.sizes["year"], -1)
        total = _yearly_total(yearly[:, counted], energy[:-1][counted])
        by_member = np.column_stack([yearly, total]).reshape(period.sizes["member"], period.sizes["year"], -1)
        totals[label] = xr.DataArray(
            by_member[..., -1].copy(), {"year": period["year"].values}, ("member", "year")
        )
        independence = _with_mean(period["independence"].values, period, counted)
        record = exceedance.variability(by_member, period["year"].values, independence)
        basis = _basis(period, counted)
        computed = {source: errors[0] for source, errors in extra.drawn.items()} | extra.errors
        stated = {source: share * energy for source, share in (uncertainty or {}).items()}
        own = {n: exceedance.budget(record, n, basis).including(computed) for n in HORIZONS}
        whole = {n: budget.including(stated) for n, budget in own.items()}
        budgets[label] = {
            n: {source: float(sd[-1]) for source, sd in budget.sources().items()}
            for n, budget in whole.items()
        }
        periods[label] = columns = {
            "years": record.years,
            **extra.columns,
            "capacity_factor": energy / (capacity * MWH_A_KW_YEAR),
            "p50_mwh": energy,
            "p90_mwh": whole[1].level(energy, 90),
            "sd_years_mwh": own[1].sampled["years"],
            **{f"sd_{source}_mwh": errors[0] for source, errors in extra.drawn.items()},
            "revenue": energy * KW_A_MW * tariff,
        }
        sampling[label] = columns["sd_years_mwh"] ** 2 / np.maximum(record.effective_years, 1)
        if label != PRESENT:
            sd_years = np.sqrt(sampling[PRESENT] + sampling[label])
            of_change = {"years": sd_years} | {source: errors[1] for source, errors in extra.drawn.items()}
            columns |= _change(periods[PRESENT], columns, of_change, tariff)
        columns |= _levels(energy, whole)
        columns |= {f"sd_{source}_mwh": own[1].sources()[source] for source in (*OWN_COLUMNS, *extra.errors)}
        columns["sd_stated_mwh"] = exceedance.combined(stated) + 0 * energy
        columns["reference_years"] = np.asarray(basis.reference_years)
        warnings += period.attrs["warnings"]
        used = np.append(counted, True)
        months = period["months"].values.ravel()[counted]
        warnings += doubts_of_length(terms, label, months, record.years[used], len(annual) > 1)
        warnings += doubts_of_members(terms, label, record, columns["reference_years"])
        warnings += short_reference(terms, columns["reference_years"][used])
    warnings += remarks
    if not counted.all():
        present = annual[PRESENT]
        names = present["site"].values[~counted][:5] if "site" in present.dims else []
        warnings.append(
            f"{(~counted).sum():,} of the {len(counted):,} places lack {terms.needs} in "
            "some period. They are missing there, and left out of all totals"
            + (f": {', '.join(map(str, names))}." if len(names) else ".")
        )
    return Assessment(periods, totals, counted, list(dict.fromkeys(warnings)), budgets)


def _yearly_total(yearly: np.ndarray, energy: np.ndarray) -> np.ndarray:
    """Sum (year, place) over places. The few places without a year are taken to vary as the others did."""
    covered = np.isfinite(yearly) @ energy
    whole = energy.sum()
    enough = (covered >= MOST_OF_THE_FLEET * whole) & np.isfinite(yearly).any(axis=1)
    return np.where(
        enough, np.nansum(yearly, axis=1, dtype=float) * whole / np.maximum(covered, 1e-30), np.nan
    )


def _with_mean(values: np.ndarray, period: xr.Dataset, counted: np.ndarray) -> np.ndarray:
    """Each place's value, and then the total's, in which places count by their energy."""
    energy = period["energy"].values.ravel()
    used = counted & np.isfinite(values.ravel()) & (energy > 0)
    return np.append(values, np.average(values.ravel()[used], weights=energy[used]) if used.any() else np.nan)


def _basis(period: xr.Dataset, counted: np.ndarray) -> Basis:
    """What each place rests on, and then the total."""
    # Variances go by the inverse of the years, so that is what is averaged.
    reference, model = (
        1 / _with_mean(1 / period[name].where(period[name] > 0).values, period, counted)
        for name in ("reference_years", "model_years")
    )
    lacking = period["unexplained"].values if "unexplained" in period else np.zeros(len(counted))
    unexplained = np.nan_to_num(_with_mean(lacking, period, counted))
    return Basis(
        reference, model, period.attrs["weather_correlation"], period.attrs["holds_training"], unexplained
    )


def _levels(energy: np.ndarray, budgets: dict[int, Budget]) -> Columns:
    return {
        level_name(percent, horizon): budget.level(energy, percent)
        for horizon, budget in budgets.items()
        for percent in LEVELS
    }


def _change(present: Columns, future: Columns, errors: Columns, tariff: float) -> Columns:
    change = future["p50_mwh"] - present["p50_mwh"]
    return {
        "change_mwh": change,
        "change_percent": 100 * change / np.where(present["p50_mwh"] > 0, present["p50_mwh"], np.nan),
        **{f"change_sd_{source}_mwh": sd for source, sd in errors.items()},
        "change_revenue": change * KW_A_MW * tariff,
        **{f"change_sd_{source}_revenue": sd * KW_A_MW * tariff for source, sd in errors.items()},
    }
