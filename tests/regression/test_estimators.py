import numpy as np
import pytest
import statsmodels.api as sm
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.stats import norm

from sunwind.stages.regression.applying import apply
from sunwind.stages.regression.fitting import fit
from sunwind.stages.regression.validation import validate


def ols(y, x):
    return sm.OLS(y.values.astype(float), sm.add_constant(x.values.astype(float)), missing="drop").fit()


def constant_variance(state):
    """The first site whose errors were given no season, as in statsmodels. By chance, a few are given one."""
    return int(state["error_season"].any(["group", "variance_term"]).argmin("site"))


def test_naive_is_statsmodels(truth):
    y, model = truth(months=(12, 1, 2))
    y[5:9] = np.nan
    state = fit(y, {"model": model}, "naive", months=[[12, 1, 2]]).compute()
    site = constant_variance(state)
    theirs = ols(y[:, site], model["tas"][:, site])
    ours = state["coefficient"].sel(group="12-1-2").isel(site=site).values
    np.testing.assert_allclose(ours[[0, 2]].T, theirs.conf_int(), rtol=1e-5)
    result = apply(state, {"model": model}).isel(site=site)
    frame = theirs.get_prediction(sm.add_constant(model["tas"][:, site].values)).summary_frame()
    for name, column in {"tas": "mean", "tas_lower": "obs_ci_lower", "tas_upper": "obs_ci_upper"}.items():
        np.testing.assert_allclose(result[name], frame[column], rtol=1e-5)


def test_held_out_scores_are_those_of_refits(truth):
    y, model = truth(cells=1)
    parts = []
    for year in range(2001, 2005):
        out = y["time"].dt.year == year
        refit = ols(y[~out, 0], model["tas"][~out, 0])
        frame = refit.get_prediction(sm.add_constant(model["tas"][out, 0].values)).summary_frame()
        parts.append(frame[["obs_ci_lower", "mean", "obs_ci_upper"]].values)
    (lower, median, upper), observed = np.concatenate(parts).T, y.values[:, 0]
    grid = np.linspace(-2, 14, 32001)[:, None]
    gap = norm.cdf(grid, median, (upper - median) / 1.959964) - (grid >= observed)
    scores = validate(y, {"model": model}, "naive").sel(candidate="naive", group="1").isel(site=0).compute()
    assert scores["rmse"] == pytest.approx(np.sqrt(np.mean((median - observed) ** 2)), rel=1e-5)
    assert scores["coverage"] == pytest.approx(np.mean((lower <= observed) & (observed <= upper)))
    assert scores["crps"] == pytest.approx(np.trapezoid(gap**2, grid[:, 0], axis=0).mean(), rel=1e-3)


@pytest.mark.parametrize(("errors", "true"), [("ar1", 0.6), ("ar1", 0.97), ("ma1", 0.8), ("ma1", -0.8)])
def test_serial_errors_give_generalised_least_squares_at_the_mode_across_gaps(truth, errors, true):
    y, model = truth(cells=40, years=1, months=(1, 2, 4), **{errors[:2]: true})
    y[[7, 20, 21, 60]] = np.nan
    state = fit(y, {"m": model}, "naive", months=[[1, 2, 4]], errors=errors).compute()
    kept = np.isfinite(y.values[:, 0])
    day, lags = y["time"].dt.dayofyear.values[kept], np.arange(200)
    observed = y.values[kept].astype(float)
    design = np.stack([np.ones_like(observed), model["tas"].values[kept]], axis=-1).swapaxes(0, 1)

    def omega(eta):
        correlation = eta**lags if errors == "ar1" else (lags == 0) + (lags == 1) * eta / (1 + eta**2)
        return toeplitz(correlation)[np.ix_(day, day)]

    def deviance(eta):
        """Of eta's marginal posterior in each cell, with dense matrices."""
        root = np.linalg.cholesky(omega(eta))
        whitened = np.linalg.inv(root) @ np.dstack([design, observed.T])
        *terms, residual = np.log(np.abs(np.diagonal(np.linalg.qr(whitened, "r"), axis1=1, axis2=2))).T
        return 2 * (np.log(root.diagonal()).sum() + sum(terms) + (len(day) - 2) * residual)

    # The height of the peak is compared, since a flat one has no sharp position.
    etas = state["eta"].values[0]
    least = np.min([deviance(eta) for eta in np.linspace(-0.99, 0.99, 199)], axis=0)
    assert max(deviance(eta)[cell] - least[cell] for cell, eta in enumerate(etas)) < 0.02
    cell = constant_variance(state)
    theirs = sm.GLS(observed[:, cell], design[cell], omega(etas[cell])).fit().conf_int()
    np.testing.assert_allclose(state["coefficient"][[0, 2], 0, :, cell].T, theirs, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("errors", "share", "memory"),
    [
        ("independent", 0.1, {}),
        ("independent", 0.3, {}),
        ("ar1", 0.3, {"ar": 0.6}),
        ("ma1", 0.3, {"ma": 0.6}),
    ],
)
def test_joint_is_unbiased_and_covers(truth, errors, share, memory):
    y, model = truth(cells=1000, years=8, share=share, **memory)
    scores = validate(y, {"m": model}, months=[1], errors=errors).compute()
    low, median, high = scores["coefficient"].sel(estimator="joint", group="1", term="m").values
    assert abs(median.mean() / 0.8 - 1) < 0.02
    assert 0.93 <= np.mean((low <= 0.8) & (high >= 0.8)) <= 0.97
    assert 0.94 <= scores["coverage"].sel(candidate="joint").mean() <= 0.96


def test_joint_lies_at_the_top_of_the_marginal_likelihood(truth):
    y, model = truth(cells=1, years=40, share=0.3)
    state = fit(y, {"m": model}, months=[1]).compute().squeeze()
    observed, mean, sd = (a.values[:, 0].astype(float) for a in (y, model["tas"], model["tas_daily_sd"]))
    top = minimize(
        lambda p: -norm.logpdf(observed, p[0] + p[1] * mean, np.hypot(p[2], p[1] * sd)).sum(), [2, 0.8, 0.4]
    ).x
    # The likelihood also learns the slope from the variance. That moves it by 0.25 of its error, at random.
    assert abs(state["location"][1] - top[1]) < 4 * 0.25 * state["scale_matrix"][1, 1] ** 0.5
    assert state["error_variance"] ** 0.5 == pytest.approx(top[2], rel=4 * 0.015)


def test_two_step_pools_the_members_and_shrinks_the_slope(truth):
    y, model = truth(cells=20, years=12, share=0.15, members=40)
    state = fit(y, {"m": model}, "two_step", months=[1]).compute().sel(group="1", term="m")
    assert state["coefficient"].sel(quantile=0.5).mean() == pytest.approx(0.8 * 0.85, abs=0.02)
    fits = [ols(y[:, 0], draw[:, 0]) for draw in model["tas_draws"]]
    sd = np.sqrt(np.var([f.params[1] for f in fits]) + np.mean([f.bse[1] ** 2 for f in fits]))
    low, _, high = state["coefficient"].values[:, 0]
    assert (high - low) / 3.92 == pytest.approx(sd, rel=0.07)
    assert state["scale_matrix"].sel(other_term="m")[0] ** 0.5 == pytest.approx(sd, rel=1e-4)


@pytest.mark.parametrize(
    ("order", "memory"), [("ARMA(0,0)", {}), ("ARMA(1,0)", {"ar": 0.6}), ("ARMA(0,1)", {"ma": 0.6})]
)
def test_bic_finds_the_order(truth, order, memory):
    y, model = truth(cells=40, years=12, **memory)
    bic = validate(y, {"m": model}, months=[1])["information"].sel(criterion="bic").compute()
    assert (bic.idxmin("order") == order).mean() > 0.8


def test_harmonics_recover_a_season(truth):
    y, model = truth(months=range(1, 13))
    y += 3 * np.cos(2 * np.pi * (y["time"].dt.dayofyear - 0.5) / 365).astype(np.float32)
    state = fit(y, {"m": model}, months=[list(range(1, 13))], harmonics=1)
    found = state["coefficient"].sel(quantile=0.5, term=["m", "cos(1)", "sin(1)"]).mean(["site", "group"])
    np.testing.assert_allclose(found, [0.8, 3, 0], atol=0.04)
