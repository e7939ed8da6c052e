"""The public functions of `sunwind.synthesis.circulation`."""

from pathlib import Path

import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.synthesis.circulation import applying, fields, fitting, validation
from sunwind.stages.synthesis.spec import STAGE


@guarded(STAGE)
def fit(
    reference: xr.DataArray,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
    annual_spread: bool = False,
) -> xr.Dataset:
    r"""Fit a generator of daily radiation, wind and temperature at many sites, conditional on each day's type.

    Hourly data is taken as daily means, and of data with members the first is fitted.

    Parameters
    ----------
    reference : xarray.DataArray, xarray.Dataset or a list of them
        Records of any of `rsds` (W m-2), `sfcWind` (m s-1) and `tas` (K, degC or degF), on the same places. Places
        times variables may be up to 1,000. They may have gaps.
    circulation : xarray.DataArray or xarray.Dataset
        Fields of `psl` (Pa) or `zg` (m) to find types in, or a label for each day, as from `read_catalogue`.
    types : int, default 9
        The number of types to find in each half-year of the fields.
    harmonics : int, default 4
        The number of harmonics in the annual cycles.
    estimator : {"normal_scores", "indicators"}, default "normal_scores"
        Whether correlations come from normal scores, or from indicators of being above the median.
    train : (int, int), optional
        The first and last year to fit on. By default all that the two share, which must be two or more.
    seed : int, default 0
        Seeds the search for types and the calibration.
    annual_spread : bool, default False
        For `rsds` alone: whether to fit how much years differ, as is always done with other variables.

    Returns
    -------
    xarray.Dataset
        The types, and each one's distributions and dependence. Its attributes hold the years of `train`, the share
        of the variance that the types have `explained`, and any `warnings`.

    See Also
    --------
    apply : Generates series from the fit.
    validate : Scores the generator on held-out years.

    Notes
    -----
    With F the distribution of a site's clearness, wind speed or temperature x in the day's type, and U independent
    normal numbers [1]_,

    .. math:: x = F^{-1}(\Phi(W)), \quad W_t = B W_{t-1} + C U_t

    References
    ----------
    .. [1] Climate Research 7, 11-20 (1996).

    Examples
    --------
    Two synthetic types explain most of a synthetic record:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2004-12-31")
    >>> random = np.random.default_rng(0)
    >>> types = xr.DataArray(random.choice(["high", "low"], len(time)), {"time": time}, name="type")
    >>> values = np.where(types == "high", 250, 150)[:, None] + random.normal(0, 20, (len(time), 1))
    >>> coords = {"time": time, "lat": ("site", [5.0]), "lon": ("site", [5.0]), "site": ["plant"]}
    >>> records = xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> sunwind.synthesis.circulation.fit(records, types).attrs["explained"] > 0.8
    True
    """
    return fitting.fit(reference, circulation, types, harmonics, estimator, train, seed, annual_spread)


@guarded(STAGE)
def apply(
    fit: xr.Dataset,
    data: xr.DataArray | None = None,
    baseline: xr.DataArray | None = None,
    period: tuple[int, int] | None = None,
    sequence: str | None = None,
    members: int = 1,
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Generate synthetic daily weather from the observed types, a Markov chain of them, or a climate model's fields.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.DataArray or xarray.Dataset, optional
        A model's fields of the fitted variable, on any grid and calendar, without members. Their days are generated.
    baseline : xarray.DataArray or xarray.Dataset, optional
        That model's historical fields, by whose climate `data` is standardised. By default by its own.
    period : (int, int), optional
        Without `data`: the first and last year to generate. By default the training years.
    sequence : {"observed", "markov"}, optional
        Without `data`: where the types come from. By default a chain if `period` is given.
    members : int, default 1
        How many independent series to make.
    seed : int, default 0
        Each member follows from it and from `task` alone.
    task : str, optional
        A name that keys the random numbers too. A study uses its task's.

    Returns
    -------
    xarray.Dataset
        Each fitted variable, lazily, by member, time and place, in the units of its records. It has their UTC offset,
        the wind's height and `reference_years`, and its attribute `synthesis` names this weather. With `baseline`,
        the attributes `mean_change` (rsds, %), `sfcWind_mean_change` (%) and `tas_mean_change` (K) are the changes
        of the expected values.

    References
    ----------
    .. [1] Climate Research 7, 11-20 (1996).

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2004-12-31")
    >>> random = np.random.default_rng(0)
    >>> types = xr.DataArray(random.choice(["high", "low"], len(time)), {"time": time}, name="type")
    >>> values = np.where(types == "high", 250, 150)[:, None] + random.normal(0, 20, (len(time), 1))
    >>> coords = {"time": time, "lat": ("site", [5.0]), "lon": ("site", [5.0]), "site": ["plant"]}
    >>> records = xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> fitted = sunwind.synthesis.circulation.fit(records, types)
    >>> rsds = sunwind.synthesis.circulation.apply(fitted, period=(2031, 2040), members=2)["rsds"]
    >>> rsds.shape, round(float(rsds.mean() / records.mean()), 1)
    ((2, 3653, 1), 1.0)
    """
    return applying.apply(fit, data, baseline, period, sequence, members, seed, task)


@guarded(STAGE)
def validate(
    reference: xr.DataArray,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
    annual_spread: bool = False,
) -> xr.Dataset:
    """Score the generator on the odd years after a fit to the even ones, and the reverse.

    Parameters
    ----------
    reference : xarray.DataArray, xarray.Dataset or a list of them
        As for `fit`, with two odd and two even years or more. Up to 100 of their series are scored.
    circulation : xarray.DataArray or xarray.Dataset
        Fields of `psl` (Pa) or `zg` (m), or a label for each day. The types are those of all years.
    types, harmonics, estimator, train, seed, annual_spread
        As for `fit`.

    Returns
    -------
    xarray.Dataset
        `mean_error` and `sd_error` (%), `correlation_rmse`, `lag_one_bias` and `monthly_spread_ratio` of rsds. Those
        of the other variables bear their names, as `sfcWind_mean_error` and `tas_mean_error` (K) do, and
        `rsds_sfcWind_rmse` and the like score the correlation of two variables, month by month. The `series`
        "synthetic" is the generator's, and "sampling" that of the other half's observations. With too few years it
        holds no scores, and its attribute `warnings` says so.

    References
    ----------
    .. [1] Climate Research 7, 11-20 (1996).

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2004-12-31")
    >>> random = np.random.default_rng(0)
    >>> types = xr.DataArray(random.choice(["high", "low"], len(time)), {"time": time}, name="type")
    >>> values = np.where(types == "high", 250, 150)[:, None] + random.normal(0, 20, (len(time), 1))
    >>> coords = {"time": time, "lat": ("site", [5.0]), "lon": ("site", [5.0]), "site": ["plant"]}
    >>> records = xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> scores = sunwind.synthesis.circulation.validate(records, types)
    >>> float(scores["mean_error"].sel(series="synthetic")) < 5
    True
    """
    return validation.validate(
        reference, circulation, types, harmonics, estimator, train, seed, annual_spread
    )


def read_catalogue(path: str | Path, column: str | None = None) -> xr.DataArray:
    r"""Read a catalogue of weather types, for the `circulation` of `fit` and `validate`.

    Parameters
    ----------
    path : str or path
        A table with a date and a type a row. Types are any text.
    column : str, optional
        The column of the types. By default the one called `type`, `LWT`, `GWL` or the like.

    Returns
    -------
    xarray.DataArray
        The type of each day from the first date to the last. A day without one has the empty text.

    Examples
    --------
    >>> import pathlib, tempfile, sunwind
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "types.csv")
    ...     _ = path.write_text("date,type\n2001-01-01,W\n2001-01-03,NE\n")
    ...     sunwind.synthesis.circulation.read_catalogue(path).values.tolist()
    ['W', '', 'NE']
    """
    return fields.read_catalogue(path, column)
