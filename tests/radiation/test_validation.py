import numpy as np
import pytest
import xarray as xr
from scipy import stats

from radiation_cases import coarsened, corrected, modelled, observed
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.scores.samples import describe, distances, p_values
from sunwind.stages.radiation.validation import validate


def test_sample_statistics_agree_with_scipy():
    random = np.random.default_rng(0)
    one, other = random.gamma(2, size=(300, 5)).round(1), random.gamma(2.2, size=(200, 5)).round(1)
    one[::7, 2] = np.nan
    samples = [describe(values, 2 * np.arange(len(values))) for values in (one, other)]
    ks, kuiper = distances(*samples)
    expected = stats.ks_2samp(one, other, nan_policy="omit")
    np.testing.assert_allclose(ks, expected.statistic)
    sides = (stats.ks_2samp(one, other, side, nan_policy="omit").statistic for side in ("less", "greater"))
    np.testing.assert_allclose(kuiper, sum(sides))
    np.testing.assert_allclose(p_values(*samples, ks, kuiper)[0], expected.pvalue, atol=0.02)
    np.testing.assert_allclose(samples[0].skewness, stats.skew(one, nan_policy="omit"))
    np.testing.assert_allclose(samples[0].sd, np.nanstd(one, axis=0, ddof=1))


@pytest.mark.parametrize("lag_one", [0.0, 0.4])
def test_p_values_hold_their_level_when_the_samples_are_alike(lag_one):
    values = np.random.default_rng(1).normal(size=(2, 400, 3000))
    for t in range(1, 400):
        values[:, t] = lag_one * values[:, t - 1] + np.sqrt(1 - lag_one**2) * values[:, t]
    samples = [describe(sample, np.arange(400)) for sample in values]
    np.testing.assert_allclose(samples[0].lag_one.mean(), lag_one, atol=0.02)
    ks_p, kuiper_p = p_values(*samples, *distances(*samples))
    assert 0.07 < (ks_p < 0.1).mean() < 0.14
    # Kuiper's test is less affected by autocorrelation than the adjustment assumes, so it turns cautious.
    assert (0.07 if lag_one == 0 else 0.01) < (kuiper_p < 0.1).mean() < 0.14


def test_scores_are_those_of_held_out_years():
    reference, model = observed(), modelled()
    ks = []
    for parity in (0, 1):
        training, testing = (model.time.dt.year % 2 == half for half in (parity, 1 - parity))
        result = corrected(reference[training], model[training], data=model[testing])[:, 0, 0]
        truth = reference[testing][:, 0, 0]
        months = (result.time.dt.month == month for month in range(1, 13))
        ks += [stats.ks_2samp(result[month], truth[month]).statistic for month in months]
    scores = validate(reference, model)["ks"].sel(correction="BCsdb2", time_scale="daily")
    assert float(scores[0, 0]) == pytest.approx(np.mean(ks), abs=5e-4)


def test_subgrid_rmsd_on_both_grids_across_tiles():
    coarse = regular_grid(np.arange(40.5, 50), np.arange(0.5, 10))
    fine = regular_grid(np.arange(40.25, 50, 0.5), np.arange(0.25, 10, 0.5))
    model = modelled("rlds", fine, years=(1991, 1994))
    rmsd = validate(observed("rlds", coarse, years=(1991, 1994)), model)["subgrid_rmsd"].sel(correction="raw")
    for grid, cells in {"plain": model, "staggered": model[:, 1:-1, 1:-1]}.items():
        squares = coarsened((cells - coarsened(cells).values.repeat(2, 1).repeat(2, 2)) ** 2)
        expected = np.sqrt(squares.groupby("time.month").mean()).mean("month")
        found = rmsd.sel(coarse_grid=grid)[::2, ::2].dropna("lat", how="all").dropna("lon", how="all")
        np.testing.assert_allclose(found, expected, rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("variable", "best_peer"), [("rsds", 0.064), ("rlds", 0.077)])
def test_brandenburg(real_data, variable, best_peer):
    reference, model, future = (
        xr.load_dataset(real_data / f"brandenburg/{variable}_{name}.nc")[variable].sortby("lat")
        for name in ("obs-hist_coarse_1979-2014", "sim-hist_coarse_1979-2014", "sim-fut_coarse_2065-2100")
    )
    ks = validate(reference, model, "empirical")["ks"].sel(correction="empirical", time_scale="daily")
    assert ks.mean() <= best_peer
    for method in (None, "empirical"):
        present, projected = (
            corrected(reference, model, method),
            corrected(reference, model, method, future, model),
        )
        ours, theirs = (
            (new.mean() - old.mean()) / (old.mean() if variable == "rsds" else 1)
            for new, old in ((projected, present), (future, model))
        )
        assert float(ours / theirs) == pytest.approx(1, abs=0.05)
