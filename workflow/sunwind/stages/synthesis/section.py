"""The part of a synthesis task's metrics and report that both generators share."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import pdist

from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import cartesian, places_of
from sunwind.core.seeding import stream
from sunwind.core.units import DAYS_A_YEAR
from sunwind.numerics.correlations import pairwise_correlation
from sunwind.numerics.windows import weighted_mean
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import NOUNS, Clearness, key_of, read_clearness
from sunwind.store.series import SeriesReader

MOST_REPORTED_SITES = 100
MOST_REPORTED_DAYS = 75_000  # over all members
NAMES = NOUNS | {"rsds": "radiation"}
SPELL = 5  # days
BINS = np.linspace(0, 0.9, 37)
STYLES: dict[str, dict[str, Any]] = {
    "observed": {"color": figures.REFERENCE},
    "synthetic": {"color": figures.colour(0)},
    "independent": {"color": figures.RAW, "linestyle": "--"},
}
ERROR_TITLES = {
    "mean_error": ("Error of mean, %", 1),
    "sd_error": ("Error of sd, %", 1),
    "correlation_rmse": ("RMSE of correlations", 3),
    "lag_one_bias": ("Bias of lag-1 correlation", 3),
    "monthly_spread_ratio": ("Spread of monthly means, ratio", 2),
}


def excerpt(result: xr.DataArray, observed: xr.DataArray | None) -> tuple[dict[str, Clearness], np.ndarray]:
    """Read up to 100 sites of the synthetic, independent and observed series, and their (site, 2) positions."""
    places = places_of(result)
    result = result.isel(time=slice(MOST_REPORTED_DAYS))
    probe = result.isel(member=0, time=slice(0, 365, 30)).transpose("time", *places.dims).values
    cells = np.flatnonzero(np.isfinite(probe).any(axis=0).ravel())
    match = None if observed is None else match_places(places, among=places_of(observed))
    if match is not None and (match[cells] >= 0).any():
        cells = cells[match[cells] >= 0]
    cells = np.sort(stream("sites of the report").permutation(cells)[:MOST_REPORTED_SITES])
    count = min(result.sizes["member"], max(MOST_REPORTED_DAYS // result.sizes["time"], 1))
    series = {
        "synthetic": statistics.joined(
            [read_clearness(SeriesReader(result.isel(member=n), "result"), cells) for n in range(count)]
        )
    }
    series["independent"] = statistics.independent(series["synthetic"], stream("independent sites"), count)
    if observed is not None and match is not None and (match[cells] >= 0).all():
        series["observed"] = read_clearness(SeriesReader(observed, "reference"), match[cells])
    return series, np.column_stack([places.lat[cells], places.lon[cells]])


def add_fleet(section: Section, series: dict[str, Clearness], position: np.ndarray) -> dict[str, Any]:
    """Add the findings and figures on the sites as a fleet to the section, and return their metrics."""
    limits = statistics.dull_limits(series.get("observed", series["synthetic"]))
    spells = {name: statistics.dull_spells(record, limits) for name, record in series.items()}
    regional = {name: statistics.regional_mean(record) for name, record in series.items()}
    metrics: dict[str, Any] = {
        "dull_spells": {name: counts.tolist() for name, counts in spells.items()},
        "regional_sd": {name: float(np.nanstd(values)) for name, values in regional.items()},
    }
    counts = {name: number(float(found[SPELL - 1])) for name, found in spells.items()}
    against = ""
    if "observed" in series:
        # So few are seen that the rate alone would overstate any difference.
        years = np.isfinite(regional["observed"]).sum() / DAYS_A_YEAR
        seen = spells["observed"][SPELL - 1] * years
        against = f", against {counts['observed']} observed ({seen:.0f} in {years:.0f} years)"
    section.findings.append(
        f"The fleet is dull for {SPELL} days or more {counts['synthetic']} times a year{against}. "
        f"Independent sites would give {counts['independent']}."
    )
    if "observed" in series:
        truth = statistics.by_month(series["observed"], position[:, 0])
        metrics["errors"] = statistics.errors(statistics.by_month(series["synthetic"], position[:, 0]), truth)
    _figure(section, series, position, regional, spells)
    return metrics


def error_table(
    section: Section, caption: str, rows: dict[str, dict[str, float]], variable: str = "rsds"
) -> None:
    titles = ERROR_TITLES | ({"mean_error": ("Error of mean, K", 2)} if variable == "tas" else {})
    cells = (
        [name, *(number(row.get(key_of(variable, key)), digits) for key, (_, digits) in titles.items())]
        for name, row in rows.items()
    )
    section.table(caption, ["", *(title for title, _ in titles.values())], cells)


def _figure(
    section: Section,
    series: dict[str, Clearness],
    position: np.ndarray,
    regional: dict[str, np.ndarray],
    spells: dict[str, np.ndarray],
) -> None:
    figure, (density, apart, memory, fleet, lasting) = figures.panels(5, columns=3)
    distance = pdist(cartesian(*position.T))
    bins = np.array_split(np.argsort(distance), max(min(len(distance) // 2, 25), 1))
    for name, record in series.items():
        style: dict[str, Any] = STYLES[name] | {
            "label": "independent sites" if name == "independent" else name
        }
        pairs = pairwise_correlation(statistics.anomalies(record))[np.triu_indices(len(position), 1)]
        apart.plot(
            *([weighted_mean(values[members]) for members in bins] for values in (distance, pairs)),
            marker=".",
            **style,
        )
        fleet.stairs(np.histogram(regional[name], BINS, density=True)[0], BINS, **style)
        lasting.plot(
            np.arange(1, len(spells[name]) + 1),
            np.where(spells[name] > 0, spells[name], np.nan),
            marker=".",
            **style,
        )
        if name != "independent":
            density.stairs(np.histogram(record.values, BINS, density=True)[0], BINS, **style)
            memory.plot(statistics.LAGS, statistics.autocorrelation(record), marker=".", **style)
    density.set(title="Each site", xlabel="Daily clearness", ylabel="Density")
    apart.set(title="Correlation between sites", xlabel="Distance, km")
    memory.set(title="Autocorrelation", xlabel="Lag, days")
    fleet.set(title="The regional mean", xlabel="Daily clearness", ylabel="Density")
    lasting.set(
        title="Dull spells of the fleet", xlabel="Least length, days", ylabel="Spells a year", yscale="log"
    )
    lasting.yaxis.set_major_formatter("{x:g}")
    lasting.yaxis.set_minor_formatter("")
    figure.legend(*fleet.get_legend_handles_labels(), loc="lower right", bbox_to_anchor=(0.92, 0.2))
    section.figure(
        f"Clearness at {len(position)} site(s). A day is dull if the regional mean is among the lowest "
        f"{statistics.DULL} % of its calendar month in the "
        f"{'observed' if 'observed' in series else 'synthetic'} series.",
        figures.picture(figure),
    )
