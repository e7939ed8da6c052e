"""Whatever the gaps, each site keeps its reference's distribution."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import sunwind
from marking import slow_but
from regrid_cases import regridded, scattered
from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import regular_grid
from sunwind.stages.wind.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.kernels import moments
from sunwind.stages.wind.kernels.covariance import sample_correlation
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.kernels.transport import transport
from sunwind.stages.wind.methods import METHODS, copula
from sunwind.stages.wind.methods.contract import Options
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TIME = daily_axis(1991, 2010)
DAYS = days_of(TIME)


def energy(speeds):
    """By a plain power curve, of the wind at a hub."""
    return np.nanmean(np.clip(((1.4 * speeds) ** 3 - 3**3) / (11**3 - 3**3), 0, 1), axis=0)


def assert_alike(found, wanted):
    np.testing.assert_allclose(np.nanstd(found, axis=0), np.nanstd(wanted, axis=0), rtol=0.1)
    np.testing.assert_allclose(energy(found), energy(wanted), rtol=0.1)


def coarse_model(seed, time, places):
    """Four cells interpolated to the sites, whose correlation matrix is therefore singular."""
    cells = regular_grid(np.array([51, 53]), np.array([5.5, 8.5]))
    weights = np.exp(-cdist(np.c_[places.lat, places.lon], np.c_[cells.lat, cells.lon]))
    speeds = wind_speed(Weather(seed, 900), time, cells, mean=6, shape=2.5).values.reshape(-1, 4)
    return Record(speeds @ (weights / weights.sum(axis=1, keepdims=True)).T, days_of(time))


def random_gaps(random, sites, fewest_years):
    """(time, site): what is kept. The first two stations have no year in common."""
    length = random.integers(fewest_years, 11, sites)
    first = random.integers(1991, 2012 - length)
    first[:2] = 1991, 2011 - length[1]
    kept = (DAYS.year[:, None] >= first) & (DAYS.year[:, None] < first + length)
    for site in range(2, sites):
        kept[:, site] = random.choice(
            [
                kept[:, site],
                np.isin(DAYS.year, random.choice(np.unique(DAYS.year), length[site], replace=False)),
                np.isin(DAYS.month, random.choice(12, 6, replace=False) + 1),
                random.random(len(DAYS)) < length[site] / 20,
                np.ones(len(DAYS), bool),
            ],
            p=[0.5, 0.2, 0.1, 0.1, 0.1],
        )
    return kept


def adjusted(reference, model, places, options):
    state = fit_sites(reference, model, np.c_[places.lat, places.lon], options, [])
    return adjust_sites(state, model, options.method)


@pytest.fixture
def only_positive_definite(monkeypatch):
    def checked(source, target, *others):
        assert min(np.linalg.eigvalsh(source)[0], np.linalg.eigvalsh(target)[0]) > 0
        return transport(source, target, *others)

    for module in (moments, copula):
        monkeypatch.setattr(module, "transport", checked)


@pytest.mark.usefixtures("only_positive_definite")
@pytest.mark.parametrize("same_years", [True, False])
@pytest.mark.parametrize("seed", slow_but(range(3), 1))
@pytest.mark.parametrize("method", slow_but([method for method in METHODS if method != "M"], "TC", "copula"))
def test_random_gaps_leave_each_site_its_spread_and_energy(method, seed, same_years):
    random = np.random.default_rng(seed)
    places = scattered([3, 9, 22][seed % 3], seed)
    full = wind_speed(Weather(2 * seed, 250), TIME, places, mean=5.5, shape=2.2).values.astype(float)
    reference = Record(full, DAYS).where(random_gaps(random, places.size, fewest_years=2))
    model = coarse_model(2 * seed + 1, TIME if same_years else daily_axis(1961, 1975, "360_day"), places)
    if seed % 2:
        model = model.where(random.random(model.values.shape) > 0.05)
    options = Options(method, transport=random.choice(["symmetric", "cholesky"]), same_years=same_years)
    result = adjusted(reference, model, places, options)
    assert_alike(
        np.where(np.isnan(reference.values), np.nan, result) if same_years else result, reference.values
    )


@pytest.mark.parametrize("same_years", [True, False])
@pytest.mark.parametrize("seed", slow_but(range(3), 1))
def test_random_gaps_do_not_change_the_shifted_mean(seed, same_years):
    """Eight years of both records leave the energy a sampling error of 2.5 %."""
    places = scattered(9, seed)
    full = Record(wind_speed(Weather(2 * seed, 250), TIME, places, mean=5.5).values.astype(float), DAYS)
    model = coarse_model(2 * seed + 1, TIME if same_years else daily_axis(1961, 1975, "360_day"), places)
    gappy = full.where(random_gaps(np.random.default_rng(seed), places.size, fewest_years=8))
    found, wanted = (
        adjusted(each, model, places, Options("M", same_years=same_years)) for each in (gappy, full)
    )
    assert_alike(found, np.where(np.isnan(found), np.nan, wanted))


@pytest.mark.parametrize("method", slow_but(METHODS, "MV", "copula"))
def test_windy_years_that_a_station_missed_are_no_bias(method):
    places = scattered(4)
    truth = wind_speed(Weather(1, 250), TIME, places).values * np.where(DAYS.year > 2000, 1.2, 1)[:, None]
    kept = np.ones(truth.shape, bool)
    kept[DAYS.year > 2000, 0] = False
    result = adjusted(Record(truth, DAYS).where(kept), Record(truth + 1, DAYS), places, Options(method))
    np.testing.assert_allclose(result.mean(axis=0), truth.mean(axis=0), rtol=0.02)  # else 9 % too low


@pytest.mark.parametrize("method", slow_but(["MN", "TC", "copula"], "MN"))
def test_sites_missing_from_a_singular_model_leave_the_others_alone(method):
    places = scattered(12)
    reference = Record(wind_speed(Weather(1, 250), TIME, places).values.astype(float), DAYS)
    model = coarse_model(2, TIME, places)
    state = fit_sites(reference, model, np.c_[places.lat, places.lon], Options(method), [])
    whole, part = (adjust_sites(state, each, method) for each in (model, model.where(np.arange(12) > 3)))
    np.testing.assert_allclose(part[:, 4:].std(axis=0), whole[:, 4:].std(axis=0), rtol=0.1)


def test_stations_without_common_days_get_a_correlation_from_the_guide():
    values = Weather(1, 400).at(scattered(12), len(DAYS)).astype(float)
    truth = np.corrcoef(values.T)
    guide = np.tanh(np.arctanh(truth.clip(max=0.999)) + 0.7)
    values[DAYS.year > 2000, :6] = np.nan
    values[DAYS.year <= 2000, 6:] = np.nan
    found = sample_correlation(values, guide)
    assert np.linalg.eigvalsh(found)[0] > 0
    np.testing.assert_allclose(found, truth, atol=0.06)  # five standard errors


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_knmi_stations_of_15_years_against_a_kriged_model(real_data, method):
    folder = real_data / "netherlands"
    full = sunwind.load(
        folder / "stations_wind.csv.gz", "sfcWind", sites=folder / "stations.csv", units="m s-1"
    )
    full = full["sfcWind"].sel(time=slice("1991", "2025")).compute()
    cells = regular_grid(np.array([51.2, 53.2]), np.array([3.7, 6.7]))
    model = regridded(wind_speed(Weather(1, 900), full["time"], cells, shape=2.5), full)["sfcWind"]
    year = full["time"].dt.year.values[:, None]
    first = np.linspace(2011, 1991, full.sizes["site"]).round()
    reference = full.where((year >= first) & (year < first + 15))

    def result(observed):
        return sunwind.wind.apply(sunwind.wind.fit(observed, model, method=method), model)["sfcWind"].values

    if method == "M":  # the stations' own means drift, so only the spread can be asked for
        np.testing.assert_allclose(result(reference).std(axis=0), result(full).std(axis=0), rtol=0.1)
    else:
        assert_alike(result(reference), reference.values)
