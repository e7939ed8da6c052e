"""The public functions of `sunwind.synthesis.clearness`."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.contract import Role
from sunwind.stages.synthesis.clearness import applying, fitting, means, validation
from sunwind.stages.synthesis.spec import RADIATION_RECORDS, STAGE


@guarded(STAGE, RADIATION_RECORDS)
def fit(
    monthly_means: xr.DataArray | None = None,
    reference: xr.DataArray | None = None,
    spread: float | None = None,
    formulas: str = "published",
    library: str | Sequence[str] = "built_in",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Fit a generator of correlated daily radiation at up to 3,000 places, from their 12 monthly means alone.

    Hourly data is taken as daily means. All members of `monthly_means` count, and the first of `reference`.

    Parameters
    ----------
    monthly_means : xarray.DataArray or xarray.Dataset, optional
        `clearness` from 0 to 1 by `month`, as from `read_means`; or daily or monthly `rsds` in W m-2.
        By default `reference`.
    reference : xarray.DataArray or xarray.Dataset, optional
        Daily records of `rsds` in W m-2, at any places. Their correlations are characterised.
    spread : float, optional
        The standard deviation of a month's clearness between years. By default that of `reference`, else 0.045.
    formulas : {"published", "refitted"}, default "published"
        The formulas of correlation: those of [1]_, or ones refitted to `reference`.
    library : str or list of str, default "built_in"
        The Markov library: "built_in", "fitted" to `reference`, or the paths of one or two tables.
    train : (int, int), optional
        The first and last year of `reference` to use. By default all.
    seed : int, default 0
        Seeds the calibration.

    Returns
    -------
    xarray.Dataset
        The monthly `clearness` and the `expected_pcc` of each pair of places, the library, and with `reference` its
        characterisation. Its attributes hold the `spread` and any `warnings`.

    See Also
    --------
    apply : Generates series from the fit.
    validate : Compares them with what was expected.

    Notes
    -----
    Two sites' changes of clearness from day to day have a correlation (PCC) that is a quadratic in their distance
    and in how unlike their monthly means are [1]_.

    References
    ----------
    .. [1] Gafurov, T., Usaola, J. and Prodanovic, M. (2015). Incorporating spatial correlation into stochastic
       generation of solar radiation data. Solar Energy 115, 74-84.

    Examples
    --------
    Two sites with the same synthetic climate lie 88 km apart:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"lat": ("site", [52.0, 52.5]), "lon": ("site", [5.0, 6.0]), "site": ["west", "east"]}
    >>> means = xr.DataArray(np.full((12, 2), 0.45), coords, ("month", "site"), "clearness")
    >>> fitted = sunwind.synthesis.clearness.fit(means)
    >>> bool(0.7 < fitted["expected_pcc"].sel(scale="day")[0, 1] < 1)
    True
    """
    return fitting.fit(monthly_means, reference, spread, formulas, library, train, seed)


@guarded(STAGE)
def apply(
    fit: xr.Dataset, period: tuple[int, int] | None = None, members: int = 1, seed: int = 0, task: str = ""
) -> xr.Dataset:
    """Generate synthetic daily radiation that has the fit's monthly means and correlations.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    period : (int, int), optional
        The first and last year to generate. By default those of the means, and for a table 2001 to 2030.
    members : int, default 1
        How many independent series to make.
    seed : int, default 0
        Each member follows from it and from `task` alone.
    task : str, optional
        A name that keys the random numbers too. A study uses its task's.

    Returns
    -------
    xarray.Dataset
        Lazy `rsds` in W m-2 by member, time and place. Where the means came from a dataset, it has that one's UTC
        offset and `reference_years`.

    References
    ----------
    .. [1] Gafurov, T., Usaola, J. and Prodanovic, M. (2015). Incorporating spatial correlation into stochastic
       generation of solar radiation data. Solar Energy 115, 74-84.

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"lat": ("site", [52.0, 52.5]), "lon": ("site", [5.0, 6.0]), "site": ["west", "east"]}
    >>> means = xr.DataArray(np.full((12, 2), 0.45), coords, ("month", "site"), "clearness")
    >>> fitted = sunwind.synthesis.clearness.fit(means)
    >>> sunwind.synthesis.clearness.apply(fitted, period=(2031, 2032), members=3)["rsds"].shape
    (3, 731, 2)
    """
    return applying.apply(fit, period, members, seed, task)


@guarded(STAGE, RADIATION_RECORDS, Role("result", ("rsds",), members="used"))
def validate(fit: xr.Dataset, result: xr.DataArray, reference: xr.DataArray | None = None) -> xr.Dataset:
    """Compare the correlations and monthly means of synthetic series with those expected and those observed.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    result : xarray.DataArray or xarray.Dataset
        What `apply` made of that fit, or some of its members: `rsds` in W m-2. Up to 100 places are compared.
    reference : xarray.DataArray or xarray.Dataset, optional
        Daily records of `rsds` in W m-2, at some of the same places.

    Returns
    -------
    xarray.Dataset
        Each pair's `pcc` by `series` and `scale`, and its `distance` (km); the `goodness` of the simulated PCC against
        the expected and any observed; and the `mean_error` of each month and place, in %.

    References
    ----------
    .. [1] Gafurov, T., Usaola, J. and Prodanovic, M. (2015). Incorporating spatial correlation into stochastic
       generation of solar radiation data. Solar Energy 115, 74-84.

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"lat": ("site", [52.0, 52.5]), "lon": ("site", [5.0, 6.0]), "site": ["west", "east"]}
    >>> means = xr.DataArray(np.full((12, 2), 0.45), coords, ("month", "site"), "clearness")
    >>> fitted = sunwind.synthesis.clearness.fit(means)
    >>> scores = sunwind.synthesis.clearness.validate(fitted, sunwind.synthesis.clearness.apply(fitted))
    >>> float(abs(scores["mean_error"]).max()) < 2
    True
    """
    return validation.validate(fit, result, reference)


def read_means(path: str | Path, units: str | None = None) -> xr.DataArray:
    r"""Read a table of monthly means, for the `monthly_means` of `fit`.

    Parameters
    ----------
    path : str or path
        A table with a site a row: its id, `lat`, `lon`, and a column for each month, by name or by number.
    units : str, optional
        Those of a table of radiation, such as "W m-2" or "kWh m-2 day-1". By default the table holds clearness.

    Returns
    -------
    xarray.DataArray
        `clearness` by month and site: radiation as a share of that at the top of the atmosphere.

    Examples
    --------
    >>> import pathlib, tempfile, sunwind
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "means.csv")
    ...     _ = path.write_text("id,lat,lon,1,2,3,4,5,6,7,8,9,10,11,12\nplant,0,30" + 12 * ",210")
    ...     means = sunwind.synthesis.clearness.read_means(path, units="W m-2")
    >>> round(float(means.mean()), 1)
    0.5
    """
    return means.read_means(path, units)
