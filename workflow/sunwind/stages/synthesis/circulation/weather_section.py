"""The metrics and the report on each generated variable, and on the ties between variables."""

from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import pdist

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import Places, cartesian, places_of
from sunwind.core.kelvin import FREEZING
from sunwind.numerics.correlations import pairwise_correlation
from sunwind.numerics.windows import weighted_mean
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.stages.synthesis.circulation.generators import layout_of
from sunwind.stages.synthesis.circulation.kernels import comparison
from sunwind.stages.synthesis.circulation.training import Training, sampled_series
from sunwind.stages.synthesis.circulation.weather import read_variable
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Layout, Record
from sunwind.stages.synthesis.section import NAMES, STYLES

MOST_VALUES = 6_000_000  # that are read of a result
UNITS = {"rsds": "W m-2", "sfcWind": "m s-1", "tas": "K"}
LAGS = range(-5, 6)
LENGTHS = (1, 2, 7, 14, 30, 91, 365)  # days
TOO_ALIKE = 0.85  # of the observed spread of annual means
FEWEST_YEARS_TO_WARN = 20


def compared(result: xr.Dataset, fit: xr.Dataset, training: Training) -> tuple[dict[str, Record], Layout]:
    """The observed and the synthetic record of a sample of the fitted series."""
    layout = layout_of(fit)
    chosen = sampled_series(layout, np.arange(len(layout.cell)))
    layout = layout.of(chosen)
    most_days = MOST_VALUES // len(chosen)
    result = result.isel(time=slice(most_days))
    days = days_of(result["time"])
    members = []
    for member in range(min(result.sizes["member"], most_days // len(days))):
        columns = [
            read_variable(
                result[name].isel(member=member), training.places, layout.cell[layout.variable == name]
            )
            for name in layout.names
        ]
        members.append(Record(np.hstack([each.values for each in columns]), days))
    return {"observed": training.record.of(chosen), "synthetic": statistics.joined(members)}, layout


def add_annual_spread(
    section: Section, fit: xr.Dataset, series: dict[str, Record], layout: Layout
) -> dict[str, Any]:
    """Say how much the years differ, and return each variable's standard deviation of annual means."""
    variances = {label: comparison.annual_variance(record, layout) for label, record in series.items()}
    known = np.isfinite(sum(variances.values()))
    spreads = {}
    for name in layout.of(known).names:
        own = known & (layout.variable == name)
        spreads[name] = {label: float(np.sqrt(each[own].mean())) for label, each in variances.items()}
    ratios = {
        name: own["synthetic"] / own["observed"] for name, own in spreads.items() if own["observed"] > 0
    }
    if not ratios:
        return spreads
    years = {label: len(np.unique(record.days.year)) for label, record in series.items()}
    listed = ", ".join(f"{number(ratio)} for {NAMES[name]}" for name, ratio in ratios.items())
    section.findings.append(
        f"The spread of annual means, as a ratio to the records', is {listed}. Their {years['observed']} years tell "
        f"it to about {100 / np.sqrt(2 * (years['observed'] - 1)):.0f} %."
    )
    if (
        "driver" not in fit.dims
        and ratios["rsds"] < TOO_ALIKE
        and min(years.values()) >= FEWEST_YEARS_TO_WARN
    ):
        section.warnings.append(
            "The synthetic years are more alike than the records', so a P90 from them is too high. "
            "Set `annual_spread: true`."
        )
    return spreads


def add_weather(
    section: Section, fit: xr.Dataset, series: dict[str, Record], layout: Layout
) -> dict[str, Any]:
    """Add the findings and figures on wind, temperature and the pairs of variables, and return their metrics."""
    pairs = list(combinations(layout.names, 2))
    correlations = {
        pair: {label: comparison.correlation(record, layout, pair) for label, record in series.items()}
        for pair in pairs
    }
    if pairs:
        listed = "; ".join(
            f"{_title(pair)} {number(own['synthetic'])} (observed {number(own['observed'])})"
            for pair, own in correlations.items()
        )
        section.findings.append(f"Daily anomalies at one place correlate: {listed}.")
        _pairs_figure(section, series, layout, pairs)
    _variables_figure(section, series, layout, places_of(fit))
    metrics: dict[str, Any] = {"correlation": {"_".join(pair): own for pair, own in correlations.items()}}
    if trend := fit.attrs.get("tas_trend"):
        metrics["tas_trend"] = trend
        section.findings.append(
            f"The records' temperature changes by {number(10 * trend, 2, signed=True)} K a decade. The synthetic years "
            "have no trend: all have the mean of the training years."
        )
    return metrics


def _title(pair: tuple[str, str]) -> str:
    return " and ".join(NAMES[name] for name in pair)


def _pairs_figure(
    section: Section, series: dict[str, Record], layout: Layout, pairs: list[tuple[str, str]]
) -> None:
    figure, axes = figures.panels(2 * len(pairs), columns=max(len(pairs), 2), height=2.6)
    for pair, seasons, lags in zip(pairs, axes, axes[len(pairs) :], strict=False):
        for label, record in series.items():
            style: dict[str, Any] = STYLES[label] | {"label": label, "marker": "."}
            seasons.plot(statistics.MONTHS, comparison.monthly_correlation(record, layout, pair), **style)
            lags.plot(LAGS, [comparison.correlation(record, layout, pair, lag) for lag in LAGS], **style)
        seasons.set_xticks(statistics.MONTHS, list("JFMAMJJASOND"))
        seasons.set(title=_title(pair).capitalize(), ylabel="Correlation")
        lags.set_xticks(LAGS[1::2])
        lags.set(xlabel=f"Days by which {NAMES[pair[1]]} follows", ylabel="Correlation")
        for panel in (seasons, lags):
            panel.axhline(0, color="#999999", linewidth=0.6)
    axes[0].legend()
    section.figure(
        "How the variables' daily anomalies go together at one place, by month and by lag, averaged over the places. "
        "Radiation counts by its clearness.",
        figures.picture(figure),
    )


def _variables_figure(section: Section, series: dict[str, Record], layout: Layout, places: Places) -> None:
    figure, axes = figures.panels(4 * len(layout.names), height=2.4)
    for row, name in enumerate(layout.names):
        density, apart, memory, lasting = axes[4 * row : 4 * row + 4]
        columns = layout.variable == name
        own = layout.of(columns)
        units = figures.pretty(UNITS[name])
        distance = pdist(cartesian(places.lat[own.cell], places.lon[own.cell]))
        bins = np.array_split(np.argsort(distance), max(min(len(distance) // 2, 25), 1))
        edges: np.ndarray | int = 40
        for label, whole in series.items():
            record = whole.of(columns)
            measured = comparison.in_units(record, own)
            style: dict[str, Any] = STYLES[label] | {"label": label}
            values = measured.values[np.isfinite(measured.values)] - FREEZING * (name == "tas")
            heights, edges = np.histogram(values, edges, density=True)
            density.stairs(heights, edges, **style)
            ties = pairwise_correlation(statistics.anomalies(record))[np.triu_indices(len(own.cell), 1)]
            apart.plot(
                *([weighted_mean(each[part]) for part in bins] for each in (distance, ties)), ".-", **style
            )
            memory.plot(statistics.LAGS, statistics.autocorrelation(record), ".-", **style)
            lasting.loglog(LENGTHS, _regional_spreads(measured), ".-", **style)
        density.set(
            xlabel=f"{NAMES[name].capitalize()}, {'°C' if name == 'tas' else units}", ylabel="Density"
        )
        apart.set(xlabel="Distance, km", ylabel="Correlation")
        memory.set(xlabel="Lag, days", ylabel="Autocorrelation")
        lasting.set(xlabel="Mean over days", ylabel=f"Deviation, {units}")
        lasting.set_xticks((1, 7, 30, 365))
        lasting.yaxis.get_major_locator().set_params(subs=(1, 2, 5))  # type: ignore[call-arg]
        for axis in (lasting.xaxis, lasting.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    axes[2].legend()
    section.figure(
        "A row for each variable: its daily values, the correlation between places, its memory, and the standard "
        "deviation of the regional anomaly when it is averaged over days to a year.",
        figures.picture(figure),
    )


def _regional_spreads(record: Record) -> list[float]:
    """The standard deviation of running means of the regional anomaly, for each of LENGTHS."""
    regional = statistics.regional_mean(Record(statistics.anomalies(record), record.days))
    sums, counts = (
        np.cumsum(np.append(0, each)) for each in (np.nan_to_num(regional), np.isfinite(regional))
    )
    spreads = []
    for length in LENGTHS:
        count = counts[length:] - counts[:-length]
        means = (sums[length:] - sums[:-length]) / np.where(count > length / 2, count, np.nan)
        spreads.append(float(np.sqrt(weighted_mean(means**2))) or np.nan)
    return spreads
