"""The assessment of turbines: the shared one, with the errors of the shear and of a kriged wind."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.seeding import Key, normals_at
from sunwind.stages.common.plants.assessment import (
    Assessment,
    Extras,
    assess_periods,
    counted_places,
    with_average,
    with_total,
)
from sunwind.stages.common.plants.doubts import PRESENT, Terms
from sunwind.stages.common.preparing import is_hourly
from sunwind.stages.energy.annual import RESPONSES, annual_energy
from sunwind.stages.energy.prediction import Wind, speed_of

DRAWS = 1000
BATCH = 1024  # places
USUAL_SHEAR = (0, 0.6)
NOTABLY_UNUSED = 0.1  # of a place's hours
WHOLE_DAYS = (
    "Annual figures count only days with all their hours. To keep more, load the wind by days, with "
    "`completeness`."
)
TERMS = Terms(resource="wind", record="wind", needs="wind, shear, spread or temperature")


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
    counted = counted_places(annual)
    hourly = [is_hourly(speed_of(wind)) for wind in winds.values()]
    if not counted.any():
        raise InputError(
            "no turbine has wind in every period, with a shear, a spread and any temperature. Check that "
            "those datasets have values where the turbines stand." + f" {WHOLE_DAYS}" * any(hourly)
        )
    capacity = fit["capacity"].values
    drawn = _draw(fit, annual, counted, key)
    extras = {
        label: Extras(
            {"hub_wind": with_average(period["hub_wind"].values, capacity, counted)},
            {"shear": drawn[label]},
            # Neighbours share much of their kriging error, so the total's is taken at its largest.
            {"kriging": with_total(period["kriging"].values, counted)},
        )
        for label, period in annual.items()
    }
    warnings = []
    unused = max(period["unused"].values.ravel()[counted].max() for period in annual.values())
    if any(hourly) and unused > NOTABLY_UNUSED:
        warnings.append(f"Up to {100 * unused:.0f} % of a place's hours lie in days with a gap. {WHOLE_DAYS}")
    if any(hourly) and not all(hourly):
        warnings.append(
            "Some winds are hourly and others daily, so part of the change is the error of `spread`. "
            "Give all the same step."
        )
    shear = np.median(fit["shear"].values.ravel()[counted])
    if fit.attrs["shear_fitted"] and not USUAL_SHEAR[0] <= shear <= USUAL_SHEAR[1]:
        warnings.append(
            f"The fitted shear of {shear:.2f} is unusual. Check the height and the units of each sensor."
        )
    return assess_periods(annual, capacity, TERMS, tariff, uncertainty, extras, warnings)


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
