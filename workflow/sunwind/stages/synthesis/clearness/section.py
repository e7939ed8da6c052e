"""The method's own findings, tables and pictures, and the metrics behind them."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.seeding import stream
from sunwind.report import figures
from sunwind.report.section import Section, number

MOST_DOTS = 3000
ADJECTIVES = {"day": "Daily", "month": "Monthly"}
# The paper's choice: a formula's scale, estimator and degree.
FORMULAS = {"sdd_month": ("month", "sdd", 1), "nsdd_day": ("day", "nsdd", 2), "pcc_day": ("day", "pcc", 2)}
HEAD = ("R²", "RMSE", "CV(RMSE)", "MAE", "MARE", "Pairs")


def add_validation(section: Section, state: xr.Dataset, validation: xr.Dataset) -> dict[str, Any]:
    worst = float(abs(validation["mean_error"]).max())
    scores = _nested(validation["goodness"])
    section.findings.append(f"The long-term monthly means are met within {number(worst, 1)} %.")
    for against, found in scores.items():
        if found["day"]["pairs"]:
            section.findings.append(
                f"Against the {against} correlation of changes (PCC), the RMSE is {number(found['day']['rmse'], 3)} "
                f"for days and {number(found['month']['rmse'], 3)} for months."
            )
    if validation.sizes["pair"]:
        _pcc_figure(section, state, validation)
        _table(section, "The simulated PCC", ("Against", "Scale"), scores)
    constants = _nested(state["constants"])
    section.text(
        f"Monthly clearness has a spread of {state.attrs['spread']:.3f}. The random streams have the correlation "
        + " and ".join(
            f"{m['m1']:.2f} PCC {number(m['m2'], signed=True)} for {scale}s" for scale, m in constants.items()
        )
        + "."
    )
    return {
        "pcc": scores,
        "monthly_mean_error": worst,
        "spread": state.attrs["spread"],
        "constants": constants,
    }


def add_characterisation(section: Section, state: xr.Dataset) -> dict[str, Any]:
    metrics = {"goodness": _nested(state["goodness"]), "stepwise": {}}
    _table(
        section,
        "The formulas on the records, each within its limits",
        ("Formulas", "Response"),
        metrics["goodness"],
    )
    if "refitted" in state:
        metrics["refitted"] = _nested(state["refitted"])
        rows = (
            [name, *(f"{value:.4g}" for value in row.values())] for name, row in metrics["refitted"].items()
        )
        section.table(
            "The refitted coefficients, with d in km", ["Response", "1", "d", "x", "d²", "d x", "x²"], rows
        )
    figure, axes = figures.panels(9, columns=3, height=2.5)
    shown = stream("dots").permutation(state.sizes["pair"])[:MOST_DOTS]
    distance = state["distance"].values[shown]
    x = state["indicators"].sel(indicator=14).values[shown]
    for column, (name, (scale, estimator, degree)) in enumerate(FORMULAS.items()):
        apart, single, path = axes[column::3]
        own = state.sel(scale=scale, estimator=estimator)
        dots = apart.scatter(distance, own["observed"].values[shown], c=x, s=9, cmap=figures.SEQUENTIAL)
        apart.set(title=f"{ADJECTIVES[scale]} {estimator.upper()}", xlabel="Distance, km")
        own = own.sel(degree=degree)
        single.bar(
            own["indicator"], own["indicator_r2"], color=[figures.colour(n == 14) for n in range(1, 17)]
        )
        single.set(xlabel="Indicator beside distance", ylabel="R²", ylim=(0, 1), xticks=range(2, 17, 2))
        added = [f"x{n}" if n else "d" for n in own["stepwise_added"].values if n >= 0]
        r2 = own["stepwise_r2"].values[: len(added)].tolist()
        path.plot(added, r2, marker="o", color=figures.colour(0))
        path.set(xlabel="Predictor added", ylabel="R²", ylim=(0, 1))
        metrics["stepwise"][name] = dict(zip(added, r2, strict=True))
    figure.colorbar(dots, ax=axes[2], label="x14")
    section.figure(
        f"The records' {state.sizes['pair']:,} pair(s) of sites. Fits are linear for months and quadratic for days. "
        "The formulas use x14, which says how unlike two annual cycles are.",
        figures.picture(figure),
    )
    return metrics


def _pcc_figure(section: Section, state: xr.Dataset, validation: xr.Dataset) -> None:
    figure, axes = figures.panels(3, columns=3)
    for panel, (scale, title) in zip(axes, ADJECTIVES.items(), strict=False):
        pcc = validation["pcc"].sel(scale=scale)
        for name, colour in (("observed", figures.REFERENCE), ("expected", figures.colour(0))):
            if name in pcc["series"]:
                panel.scatter(
                    pcc.sel(series=name), pcc.sel(series="simulated"), s=7, color=colour, label=name
                )
        ends = [float(pcc.min()), float(pcc.max())]
        panel.plot(ends, ends, color=figures.RAW, linewidth=1)
        panel.set(
            title=f"{title} PCC",
            xlabel=" or ".join(validation["against"].values).capitalize(),
            ylabel="Simulated",
        )
    axes[0].legend()
    places = places_of(state)
    field = np.full(places.size, np.nan)
    field[state["cell"].values] = state["clearness"].values.mean(axis=0)
    figures.draw_maps(axes[2:], places, {"Mean of the 12 months": field}, "Clearness")
    section.figure(
        "PCC is the correlation between two sites' changes of clearness from one day or month to the next. "
        "A dot is a pair of sites.",
        figures.picture(figure),
    )


def _table(section: Section, caption: str, head: tuple[str, str], scores: dict[str, Any]) -> None:
    rows = (
        [outer, inner, *(number(value, 0 if key == "pairs" else 3) for key, value in row.items())]
        for outer, part in scores.items()
        for inner, row in part.items()
    )
    section.table(caption, [*head, *HEAD], rows)


def _nested(array: xr.DataArray) -> Any:
    if not array.ndim:
        return float(array)
    return {str(label): _nested(array[n]) for n, label in enumerate(array[array.dims[0]].values)}
