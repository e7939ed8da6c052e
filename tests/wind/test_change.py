"""With a baseline, the model's change is kept by season and through time."""

from functools import cache
from itertools import cycle

import numpy as np
import pytest

from marking import slow_but
from regrid_cases import scattered
from sunwind.core.calendars import days_of
from sunwind.stages.wind.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.methods import METHODS
from sunwind.stages.wind.methods.contract import Options
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SEED = 0
SITES = scattered(4)
SEASONS = ([12, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11])
YEAR = range(1, 13)


def wind(seed, first, last, calendar="standard", mean=4.0, shape=3.0):
    time = daily_axis(first, last, calendar)
    speeds = wind_speed(Weather(SEED + seed, 500), time, SITES, mean, shape)
    return Record(speeds.values.astype(float), days_of(time))


def fitted(method, reference, model):
    return fit_sites(reference, model, np.c_[SITES.lat, SITES.lon], Options(method), [])


@cache
def trained(method, calendar="standard"):
    """The model is steadier than the reference, so a plain adjustment stretches its change."""
    model = wind(2, 1995, 2014, calendar)
    return fitted(method, wind(1, 1995, 2014, mean=5, shape=1.8), model), model


def misses(method, state, model, run):
    """A function of the months and years: how far the adjusted change is from the model's, in points."""
    before = adjust_sites(state, model, method)
    after = adjust_sites(state, run, method, model)
    assert (np.isnan(after) == np.isnan(run.values)).all() and np.nanmin(after) >= 0

    def miss(months, years=(0, 9999)):
        old = np.isin(model.days.month, months)
        new = np.isin(run.days.month, months) & run.days.within(years)
        found, wanted = (
            np.nanmean(later[new], axis=0) / np.nanmean(earlier[old], axis=0)
            for earlier, later in ((before, after), (model.values, run.values))
        )
        return 100 * np.abs(found - wanted).max()

    return miss


@pytest.mark.parametrize(
    ("method", "calendar"), slow_but(list(zip(METHODS, cycle(["standard", "360_day", "noleap"]))), "MV")
)
def test_a_transient_run_keeps_its_change_in_every_season_and_any_30_years(method, calendar):
    values, days = wind(3, 2015, 2100, calendar)
    factor = np.interp(days.year, [2040, 2060, 2100], [1, 0.9, 0.88])
    factor *= np.where(np.isin(days.month, SEASONS[0]), np.linspace(1, 1.2, len(days)), 1)
    miss = misses(method, *trained(method, calendar), Record(values * factor[:, None], days))
    for first in range(2015, 2072):
        assert miss(YEAR, (first, first + 29)) < 0.5
        assert max(miss(season, (first, first + 29)) for season in SEASONS) < 1


@pytest.mark.parametrize("years", [1, 5, 30])
@pytest.mark.parametrize("method", slow_but(METHODS, "MV"))
def test_a_change_in_winter_stays_in_winter(method, years):
    values, days = wind(3, 2071, 2070 + years)
    run = Record(values * np.where(np.isin(days.month, SEASONS[0]), 1.1, 1)[:, None], days)
    run = run.where(np.random.default_rng(SEED).random(values.shape) > 0.02)
    miss = misses(method, *trained(method), run)
    assert max(map(miss, SEASONS)) < 1 and miss(YEAR) < 0.5


@pytest.mark.parametrize("method", slow_but(METHODS, "MV"))
def test_an_entry_of_one_season_or_one_day(method):
    run = wind(3, 2071, 2071, mean=4.4)
    state, model = trained(method)
    assert misses(method, state, model, run.on(np.isin(run.days.month, SEASONS[2])))(SEASONS[2]) < 1
    assert misses(method, state, model, run.on(np.array([200])))([7]) < 1


@pytest.mark.parametrize("method", slow_but(["M", "TC", "copula"], "M"))
def test_the_seasons_come_first_where_the_cycles_are_opposed(method):
    values, days = wind(1, 1995, 2014, mean=5, shape=1.8)
    reference = Record(values * (1 - 0.4 * np.cos(2 * np.pi * days.fraction_of_year))[:, None], days)
    model = wind(2, 1995, 2014)
    run = Record(model.values * np.where(np.isin(days.month, SEASONS[0]), 1.25, 1)[:, None], days)
    assert max(map(misses(method, fitted(method, reference, model), model, run), SEASONS)) < 1


@pytest.mark.parametrize("method", slow_but(METHODS, "MV"))
def test_calm_sites_keep_their_change(method):
    def calm(record):
        """The first site is calm on most days, and the second is always light."""
        record.values[:, 0] = np.maximum(record.values[:, 0] - 4.5, 0)
        record.values[:, 1] *= 0.05
        return record

    model = calm(wind(2, 1995, 2014))
    state = fitted(method, calm(wind(1, 1995, 2014, mean=5, shape=1.8)), model)
    values, days = calm(wind(3, 2071, 2100))
    miss = misses(method, state, model, Record(1.1 * values, days))
    assert max(map(miss, SEASONS)) < 1


@pytest.mark.parametrize("method", slow_but(METHODS, "MV", "T1"))
def test_a_site_without_wind_has_no_ratio_and_stays_calm(method):
    reference, model, run = wind(1, 2001, 2006), wind(2, 2001, 2006), wind(3, 2071, 2100)
    for record in (reference, model, run):
        record.values[:, 0] = 0
    result = adjust_sites(fitted(method, reference, model), run, method, model)
    assert np.isfinite(result).all() and not result[:, 0].any()
