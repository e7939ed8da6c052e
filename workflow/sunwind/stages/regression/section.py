"""A regression task's section of the report."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of, position
from sunwind.report import figures
from sunwind.report.section import NOTABLE, Section, number
from sunwind.stages.regression.metrics import Changes, score_map
from sunwind.stages.regression.validation import RAW

MOST_MAPS = 4
MOST_TERMS = 8
ERRORS_OF_ORDER = {"ARMA(0,0)": "independent", "ARMA(1,0)": "ar1", "ARMA(0,1)": "ma1"}


def regression_section(
    name: str, about: str, metrics: dict[str, Any], changes: Changes, validation: xr.Dataset
) -> Section:
    first, last = metrics["train"]
    about = f"{about}: {metrics['variable']} by {metrics['method']}, trained on {first}-{last}."
    section = Section(
        name,
        about,
        _findings(metrics, validation.sizes["estimator"]),
        metrics["warnings"],
        cautions=metrics["cautions"],
    )
    units = figures.pretty(metrics["units"])
    if metrics["cross_validation"]:
        _score_table(section, metrics, units)
    _coefficients(section, validation)
    _slope_maps(section, validation)
    if metrics["cross_validation"]:
        _score_maps(section, validation, units)
    if metrics["arma"]:
        _order_table(section, metrics)
    if shown := dict(list(changes.items())[:MOST_MAPS]):
        label = f"Change, {figures.pretty(metrics['change'][next(iter(shown))]['units'])}"
        caption = f"The change of the predicted mean from {first}-{last}."
        _maps(section, validation, caption, shown, label, centred=True)
    return section


def _findings(metrics: dict[str, Any], methods: int) -> list[str]:
    findings = []
    table = metrics["cross_validation"]
    method = metrics["method"]
    if table:
        units = figures.pretty(metrics["units"])
        own = table[method]
        rival = min(list(table)[methods:], key=lambda candidate: table[candidate]["rmse"])
        before = table[rival]["rmse"]
        verdict = "helped" if own["rmse"] < (1 - NOTABLE) * before else "did not help"
        findings.append(
            f"The regression {verdict} on held-out years: its RMSE is {number(own['rmse'])} {units}, against "
            f"{number(before)} for {rival if rival.startswith(RAW) else 'the climatology'}. "
            f"Its 95 % intervals covered {number(100 * own['coverage'], 1)} % of the days."
        )
        if methods > 1:
            best = metrics["best"]
            others = ", ".join(f"{m} {number(table[m]['crps'])}" for m in list(table)[:methods] if m != best)
            findings.append(
                f"Of the {methods} methods compared, {best} did best, with a CRPS of "
                f"{number(table[best]['crps'])} {units} ({others})."
            )
            if best != method and own["crps"] < (1 + NOTABLE) * table[best]["crps"]:
                findings[-1] += f" {method} is within {100 * NOTABLE:.0f} % of it."
    for label, change in metrics["change"].items():
        size = f"{number(change['predicted'], 1, signed=True)} {figures.pretty(change['units'])}"
        findings.append(f"{label}: the predicted mean changes by {size}.")
    return findings


def _score_table(section: Section, metrics: dict[str, Any], units: str) -> None:
    section.table(
        "Each year was predicted from a fit to the others. Coverage should be near 95 %; smaller RMSE and CRPS are "
        "better. The climatology is the same fit without predictors.",
        ["Method", "Coverage, %", f"RMSE, {units}", f"CRPS, {units}"],
        (
            [candidate, number(100 * row["coverage"], 1), number(row["rmse"]), number(row["crps"])]
            for candidate, row in metrics["cross_validation"].items()
        ),
        marked=metrics["method"],
    )


def _order_table(section: Section, metrics: dict[str, Any]) -> None:
    aic = metrics["arma"]["aic"]
    bic = metrics["arma"]["bic"]
    preferred = max(ERRORS_OF_ORDER, key=lambda order: bic[order]["preferred"])
    section.table(
        "The memory of the residuals: the share of fits in which each order is preferred, and its mean criterion "
        f"less that of independent errors. Of the models on offer, BIC favours errors: {ERRORS_OF_ORDER[preferred]}. "
        f"This task has errors: {metrics['errors']}.",
        ["Order", "Preferred by AIC, %", "Preferred by BIC, %", "Mean AIC", "Mean BIC"],
        (
            [
                order,
                *(number(100 * table[order]["preferred"], 0) for table in (aic, bic)),
                *(number(table[order]["mean"], 1, signed=True) for table in (aic, bic)),
            ]
            for order in aic
        ),
        marked=preferred,
    )


def _coefficients(section: Section, validation: xr.Dataset) -> None:
    """Draw the coefficients at the most central of the places with the most fits."""
    places = places_of(validation)
    coefficient = validation["coefficient"]
    fits = np.isfinite(coefficient[0, 1, :, 0].values).sum(axis=0).ravel()
    if not fits.any():
        return
    distance = np.hypot(places.lat - places.lat.mean(), places.lon - places.lon.mean())
    cell = np.lexsort([distance, -fits])[0]
    here = coefficient.isel(dict(zip(places.dims, np.unravel_index(cell, places.shape), strict=True))).load()
    here = here.dropna("group", how="all").isel(term=slice(MOST_TERMS))
    figure, axes = figures.panels(here.sizes["term"], columns=2)
    groups = np.arange(here.sizes["group"])
    methods = here["estimator"].values
    for panel, term in zip(axes, here["term"].values, strict=True):
        for n, method in enumerate(methods):
            low, median, high = here.sel(estimator=method, term=term).values
            x = groups + 0.22 * (n - (len(methods) - 1) / 2)
            reach = [median - low, high - median]
            panel.errorbar(x, median, reach, fmt="o", markersize=3, color=figures.colour(n), label=method)
        panel.set_xticks(groups, here["group"].values)
        panel.set(title=term, xlabel="Months")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    place = position(places.lat[cell], places.lon[cell])
    section.figure(f"The coefficients at {place}: medians and 95 % intervals.", figures.picture(figure))


def _slope_maps(section: Section, validation: xr.Dataset) -> None:
    method, *others = validation["estimator"].values
    names = validation["predictor"].values[:MOST_MAPS]
    slopes = validation["coefficient"].sel(quantile=0.5, term=names).mean("group")
    own = slopes.sel(estimator=method)
    fields = {name: own.sel(term=name).values for name in names}
    _maps(section, validation, f"The slopes by {method}, averaged over month groups.", fields, "Slope")
    gaps = {other: slopes.sel(estimator=other, drop=True) - own for other in others}
    if len(names) == 1 and gaps:
        rows = {" and ".join(others): {other: gap.values[0] for other, gap in gaps.items()}}
    else:
        rows = {other: dict(zip(names, gap.values, strict=True)) for other, gap in gaps.items()}
    for whose, fields in rows.items():
        caption = f"The slopes by {whose}, less those by {method}."
        _maps(section, validation, caption, fields, "Difference in slope", centred=True)


def _score_maps(section: Section, validation: xr.Dataset, units: str) -> None:
    methods = list(validation["estimator"].values)
    coverage = {method: 100 * score_map(validation, method, "coverage") - 95 for method in methods}
    caption = "Coverage of the 95 % intervals on held-out years, less 95 %. Blue intervals are too narrow."
    _maps(section, validation, caption, coverage, "Percentage points", centred=True, limits=(-5, 5))
    raw = [name for name in validation["candidate"].values if name.startswith(RAW)]
    rmse = {name: score_map(validation, name, "rmse") for name in [*methods, *raw][:MOST_MAPS]}
    _maps(section, validation, "RMSE on held-out years.", rmse, f"RMSE, {units}")


def _maps(
    section: Section,
    validation: xr.Dataset,
    caption: str,
    fields: dict[str, np.ndarray],
    label: str,
    **style: Any,
) -> None:
    figure, axes = figures.panels(len(fields), sharey=True)
    figures.draw_maps(axes, places_of(validation), fields, label, **style)
    section.figure(caption, figures.picture(figure))
