"""Annual energy, revenue and their change, with their uncertainty, by place and in total."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import CLIMATE_YEARS
from sunwind.core.errors import InputError
from sunwind.core.seeding import Key, normals_at
from sunwind.core.units import KW_A_MW, MWH_A_KW_YEAR
from sunwind.numerics import exceedance
from sunwind.numerics.exceedance import FEWEST_YEARS, HORIZONS, LEVELS, Basis, Budget, Variability, level_name
from sunwind.stages.energy.annual import RESPONSES, annual_energy
from sunwind.stages.energy.prediction import Wind

DRAWS = 1000
BATCH = 1024  # places
FEW_YEARS = 10  # of record or of reference, below which the estimate itself is in doubt
OWN_COLUMNS = ("record", "reference", "persistence", "trend", "kriging")  # of a single year's budget
MOST_OF_THE_FLEET = 0.9  # of its energy must have a year, for that year to count in the total
ALIKE = 0.75  # members whose years are worth less than this share of their number get a warning
USUAL_SHEAR = (0, 0.6)
PRESENT = "data"

Columns = dict[str, np.ndarray]  # a value for each place, and then the total's


class Assessment(NamedTuple):
    periods: dict[str, Columns]
    yearly: dict[str, xr.DataArray]  # the total in MWh, by member and year
    counted: np.ndarray  # the places in the total
    warnings: list[str]
    budgets: dict[str, dict[int, dict[str, float]]]  # the total's, in MWh, by period, horizon and source


def assess(
    fit: xr.Dataset,
    winds: Mapping[str, Wind],
    losses: float = 0,
    tariff: float = 0.05,
    key: Key = (0, ""),
    uncertainty: Mapping[str, float] | None = None,
) -> Assessment:
    """Assess each of `winds`: the present under PRESENT, and then each future. `key` is the seed and the task."""
    annual = {label: annual_energy(fit, wind, losses).compute() for label, wind in winds.items()}
    counted = np.all([period["energy"].notnull().values.ravel() for period in annual.values()], axis=0)
    if not counted.any():
        raise InputError(
            "no turbine has wind in every period, with a shear, a spread and any temperature. Check that "
            "those datasets have values where the turbines stand."
        )

    def with_total(values: np.ndarray) -> np.ndarray:
        return np.append(values, values.ravel()[counted].sum())

    capacity = with_total(fit["capacity"].values)
    drawn = _draw(fit, annual, counted, key)
    periods: dict[str, Columns] = {}
    totals = {}
    sampling = {}  # the variance that the weather leaves in each period's mean
    budgets = {}
    warnings = []
    for label, period in annual.items():
        energy = with_total(period["energy"].values)
        hub_wind = period["hub_wind"].values.ravel()
        yearly = period["yearly"].values.reshape(period.sizes["member"] * period.sizes["year"], -1)
        total = _yearly_total(yearly[:, counted], energy[:-1][counted])
        by_member = np.column_stack([yearly, total]).reshape(period.sizes["member"], period.sizes["year"], -1)
        totals[label] = xr.DataArray(
            by_member[..., -1].copy(), {"year": period["year"].values}, ("member", "year")
        )
        independence = _with_mean(period["independence"].values, period, counted)
        record = exceedance.variability(by_member, period["year"].values, independence)
        basis = _basis(period, counted)
        # Neighbours share much of their kriging error, so the total's is taken at its largest.
        computed = {"shear": drawn[label][0], "kriging": with_total(period["kriging"].values)}
        stated = {source: share * energy for source, share in (uncertainty or {}).items()}
        own = {n: exceedance.budget(record, n, basis).including(computed) for n in HORIZONS}
        whole = {n: budget.including(stated) for n, budget in own.items()}
        budgets[label] = {
            n: {source: float(sd[-1]) for source, sd in budget.sources().items()}
            for n, budget in whole.items()
        }
        periods[label] = columns = {
            "years": record.years,
            "hub_wind": np.append(hub_wind, np.average(hub_wind[counted], weights=capacity[:-1][counted])),
            "capacity_factor": energy / (capacity * MWH_A_KW_YEAR),
            "p50_mwh": energy,
            "p90_mwh": whole[1].level(energy, 90),
            "sd_years_mwh": own[1].sampled["years"],
            "sd_shear_mwh": drawn[label][0],
            "revenue": energy * KW_A_MW * tariff,
        }
        sampling[label] = columns["sd_years_mwh"] ** 2 / np.maximum(record.effective_years, 1)
        if label != PRESENT:
            sd_years = np.sqrt(sampling[PRESENT] + sampling[label])
            columns |= _change(periods[PRESENT], columns, sd_years, drawn[label][1], tariff)
        columns |= _levels(energy, whole)
        columns |= {f"sd_{source}_mwh": own[1].sources()[source] for source in OWN_COLUMNS}
        columns["sd_stated_mwh"] = exceedance.combined(stated) + 0 * energy
        columns["reference_years"] = np.asarray(basis.reference_years)
        warnings += period.attrs["warnings"]
        used = np.append(counted, True)
        months = period["months"].values.ravel()[counted]
        warnings += _doubts(label, months, record.years[used], len(winds) > 1)
        warnings += _doubts_of_members(label, record, columns["reference_years"])
        warnings += _short_reference(columns["reference_years"][used])
    shear = np.median(fit["shear"].values.ravel()[counted])
    if fit.attrs["shear_fitted"] and not USUAL_SHEAR[0] <= shear <= USUAL_SHEAR[1]:
        warnings.append(
            f"The fitted shear of {shear:.2f} is unusual. Check the height and the units of each sensor."
        )
    if not counted.all():
        names = fit["site"].values[~counted][:5] if "site" in fit.dims else []
        warnings.append(
            f"{(~counted).sum():,} of the {len(counted):,} places lack wind, shear, spread or temperature in "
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
    unexplained = np.nan_to_num(_with_mean(period["unexplained"].values, period, counted))
    return Basis(
        reference, model, period.attrs["weather_correlation"], period.attrs["holds_training"], unexplained
    )


def _levels(energy: np.ndarray, budgets: dict[int, Budget]) -> Columns:
    return {
        level_name(percent, horizon): budget.level(energy, percent)
        for horizon, budget in budgets.items()
        for percent in LEVELS
    }


def _draw(
    fit: xr.Dataset, annual: dict[str, xr.Dataset], counted: np.ndarray, key: Key
) -> dict[str, np.ndarray]:
    """For each period, the standard deviations over the draws of its energy and of its change.

    Places that share a mast share its error of shear, as do all periods. The noise is each one's own; summed
    over days it is normal, so one number draws it.
    """
    result = {label: np.full((2, len(counted) + 1), np.nan) for label in annual}
    if not fit.attrs["shear_fitted"]:
        return result
    source = fit["shear_source"].values.ravel()
    draws = np.arange(DRAWS)
    totals = {label: np.zeros((2, DRAWS)) for label in annual}
    for start in range(0, len(counted), BATCH):
        cells = np.arange(start, min(start + BATCH, len(counted)))
        z = normals_at((*key, "shear"), draws, source[cells])
        errors = {}
        for label, period in annual.items():
            slope, bend, noise = (period[name].values.ravel()[cells] for name in RESPONSES)
            errors[label] = slope * z + bend * z**2 + noise * normals_at((*key, "noise", label), draws, cells)
            both = np.array([errors[label], errors[label] - errors[PRESENT]])
            result[label][:, cells] = both.std(axis=1, ddof=1)
            totals[label] += both[..., counted[cells]].sum(axis=-1)
    for label, total in totals.items():
        result[label][:, -1] = total.std(axis=1, ddof=1)
    return result


def _change(
    present: Columns, future: Columns, sd_years: np.ndarray, sd_shear: np.ndarray, tariff: float
) -> Columns:
    change = future["p50_mwh"] - present["p50_mwh"]
    return {
        "change_mwh": change,
        "change_percent": 100 * change / np.where(present["p50_mwh"] > 0, present["p50_mwh"], np.nan),
        "change_sd_years_mwh": sd_years,
        "change_sd_shear_mwh": sd_shear,
        "change_revenue": change * KW_A_MW * tariff,
        "change_sd_years_revenue": sd_years * KW_A_MW * tariff,
        "change_sd_shear_revenue": sd_shear * KW_A_MW * tariff,
    }


def _short_reference(years: np.ndarray) -> list[str]:
    """A warning if any place rests on few years of reference. A few missing days make no record short."""
    short = years[np.round(years) < FEW_YEARS]
    if not len(short):
        return []
    where = "" if np.ptp(short) < 0.1 and len(short) == len(years) else " at some places"
    return [
        f"The wind rests on only {short.min():.1f} years of reference{where}, however long it is itself. P75 to P99 "
        "allow for the weather of those years, but not for a sensor or a site that changes. Use a longer "
        "reference, or state that error under `uncertainty`."
    ]


def _subject(label: str) -> str:
    return "The present" if label == PRESENT else f"'{label}'"


def _doubts_of_members(label: str, record: Variability, reference_years: np.ndarray) -> list[str]:
    """Why the members' years tell less about the total than their number suggests."""
    years = record.years[-1]
    doubts = []
    if record.effective_years[-1] < ALIKE * years:
        doubts.append(
            f"{_subject(label)} has members that share much of their weather, so their {years:,} years count as "
            f"{record.effective_years[-1]:,.0f}."
        )
    if years > record.member_years[-1] and np.isnan(reference_years[-1]):
        doubts.append(
            f"{_subject(label)} has members, but no known reference behind them. So P75 to P99 take its mean to be "
            f"only as well known as from one member's {record.member_years[-1]:,} year(s). Adjust it to "
            "measurements with a `wind` task."
        )
    return doubts


def _doubts(label: str, months: np.ndarray, complete_years: np.ndarray, compared: bool) -> list[str]:
    """What is doubtful about a period's length. `complete_years` has each place's, and then the total's."""
    name = _subject(label)
    years = int(complete_years[-1])
    doubts = []
    if (months < 12).any():
        doubts.append(
            f"{name} has only {months.min():.0f} calendar month(s) at some places. Their annual energy "
            "treats the other months as alike, and so has a seasonal bias."
        )
    if years < FEWEST_YEARS <= complete_years[:-1].min(initial=FEWEST_YEARS):
        doubts.append(
            f"{name} has {years} complete year(s) that most of its places share, so only each place has a P90, "
            "and not their total. Adjust a long model to them with a `wind` task."
        )
    elif years < FEWEST_YEARS:
        doubts.append(
            f"{name} has {years} complete year(s), and P90 needs {FEWEST_YEARS}. Use a longer wind."
        )
    elif years < FEW_YEARS:
        doubts.append(
            f"{name} has only {years} complete years, so P50 is unsure and P90 lies far below it. "
            "Use a longer wind, or extend it with a `regression` on a longer record."
        )
    elif short := np.count_nonzero(complete_years < FEW_YEARS):
        doubts.append(
            f"{name} has as few as {complete_years.min()} complete year(s) at {short:,} place(s). Their P50 is "
            f"unsure, and their P90 needs {FEWEST_YEARS}."
        )
    if compared and FEWEST_YEARS <= years < CLIMATE_YEARS:
        doubts.append(
            f"{name} has only {years} complete years, so much of the change is weather, not climate."
        )
    return doubts
