"""The model's change is kept season by season, and through a run of many decades."""

import numpy as np
import pytest

from marking import slow_but
from radiation_cases import COARSE, FINE, coarsened, corrected, modelled, observed
from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.solar import insolation_climatology

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def changed(run, share):
    """By up to 12 % (or 50 W m-2) in one season, and less in the others. `share` goes from 0 to 1."""
    winter = run.time.dt.month.isin([12, 1, 2]).values
    if run.name == "rsds":
        return run.copy(data=run.values * (1 + share * np.where(winter, -0.12, 0.05))[:, None, None])
    return run.copy(data=run.values + (share * np.where(winter, 50, 25))[:, None, None])


def worst_miss(projected, present, run, model, by):
    """In points of per cent for shortwave, and in W m-2 for longwave."""
    new, old, raw_new, raw_old = (
        data.groupby("time.season").mean() if by == "season" else data.mean("time")
        for data in (projected, present, run, model)
    )
    miss = 100 * (new / old - raw_new / raw_old) if run.name == "rsds" else (new - old) - (raw_new - raw_old)
    return float(np.abs(miss).max(skipna=False))


@pytest.mark.parametrize(
    ("variable", "method", "places", "calendar"),
    slow_but(
        [
            ("rsds", None, COARSE, "standard"),
            ("rsds", "BCsma2", COARSE, "noleap"),
            ("rsds", "empirical", FINE, "360_day"),
            ("rlds", None, COARSE, "360_day"),
            ("rlds", "BCldb1", FINE, "standard"),
        ],
        "standard",
    ),
)
def test_any_thirty_years_of_a_transient_run_have_the_models_change(variable, method, places, calendar):
    reference, model = observed(variable), modelled(variable, places, calendar=calendar)
    run = modelled(variable, places, (2015, 2100), calendar, seed=3)
    run = changed(run, np.linspace(0, 1, run.sizes["time"]) ** 2)
    series = [
        corrected(reference, model, method, run, model),
        corrected(reference, model, method),
        run,
        model,
    ]
    if places is FINE:
        series = [coarsened(each).rename(variable) for each in series]
    projected, present, run, model = series
    for first in (2015, 2033, 2052, 2071):
        period = slice(str(first), str(first + 29))
        pieces = (projected.sel(time=period), present, run.sel(time=period), model)
        assert worst_miss(*pieces, by="year") < 0.5
        assert worst_miss(*pieces, by="season") < 1
    # The trend is not taken for weather, so the first decades vary from day to day as the present does.
    spreads = [
        data.groupby("time.month").std().mean()
        for data in (projected.sel(time=slice("2015", "2034")), present)
    ]
    assert float(spreads[0] / spreads[1]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("variable", ["rsds", "rlds"])
def test_a_change_in_one_season_stays_in_that_season(variable):
    reference, model = observed(variable), modelled(variable)
    run = changed(modelled(variable, years=(2071, 2090), seed=3), 1)
    pieces = (corrected(reference, model, None, run, model), corrected(reference, model), run, model)
    assert worst_miss(*pieces, by="season") < 0.3


def test_a_transient_run_keeps_its_gaps_the_night_and_the_top_of_the_atmosphere():
    places = regular_grid([-78.0, 25.0], [10.0, 11.0])
    reference, model = observed(places=places), modelled(places=places)
    run = modelled(places=places, years=(2015, 2064), seed=3)[200:]
    run = run.copy(data=run.values * np.linspace(1, 1.25, len(run))[:, None, None])
    run[:9000, 0, 0] = run[:, 1, 1] = run[40, 1, 0] = np.nan
    result = corrected(reference, model, None, run, model)
    assert (result.isnull() == run.isnull()).all() and result.min() >= 0
    top = with_leap_day(insolation_climatology(places.lat))[days_of(run.time).slot].reshape(run.shape)
    assert not (result.values > top * (1 + 1e-6))[top >= 50].any()
    assert not (result.values > 0)[top == 0].any()
