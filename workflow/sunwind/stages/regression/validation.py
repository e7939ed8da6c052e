"""Scores on held-out years, and the diagnostics of the fit. The result is lazy, tile by tile."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from sunwind.numerics.scores.predictions import NORMAL_95, interval_scores
from sunwind.stages.regression.agreement import SEASONAL_HARMONICS
from sunwind.stages.regression.kernels.diagnostics import ORDERS, anomaly_correlation, order_criteria
from sunwind.stages.regression.kernels.limits import limited, limits_of
from sunwind.stages.regression.kernels.posterior import Posterior, estimate, predict
from sunwind.stages.regression.kernels.sample import Sample, harmonics_of
from sunwind.stages.regression.pairing import Predictors
from sunwind.stages.regression.safety import HeldOut
from sunwind.stages.regression.training import Months, Training, TrainingTile
from sunwind.store.tiles import Output, Tile, map_tiles

SCORES = ("coverage", "rmse", "crps")
RAW = "raw "  # and the predictor's name


def validate(
    reference: xr.DataArray | xr.Dataset,
    predictors: Predictors,
    method: str = "joint",
    compare: Sequence[str] = (),
    train: tuple[int, int] | None = None,
    months: Months = None,
    harmonics: int = 0,
    errors: str = "independent",
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Leave one year out. The candidates are the methods, the climatology, and the raw predictors."""
    methods = list(dict.fromkeys([method, *compare]))
    training = Training(reference, predictors, methods, train, months, harmonics, errors, (seed, task))
    alike = training.alike
    candidates = [*methods, "climatology", *(RAW + training.predictors[n].name for n in alike)]
    groups = {"group": len(training.groups)}
    outputs = {
        **dict.fromkeys(SCORES, Output({"candidate": len(candidates), **groups})),
        "days": Output(groups),
        "coefficient": Output({"estimator": len(methods), **training.coefficient_sizes}),
        "information": Output({"criterion": 2, "order": len(ORDERS), **groups}),
        "correlation": Output({"predictor": len(predictors)}),
        **HeldOut.outputs(training),
    }

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        data = TrainingTile(training, tile)
        found = {n: np.full((*out.leading.values(), len(data.cells)), np.nan) for n, out in outputs.items()}
        found["days"][:] = 0
        cycle = harmonics_of(training.days, SEASONAL_HARMONICS)
        found["correlation"] = anomaly_correlation(data.y, data.x, cycle)
        lowest, ceiling = limits_of(
            training.reference.variable, training.days, training.places.lat[data.cells]
        )
        raw = [(data.x[n], _whole_error(data, n)) for n in alike]
        held_out = HeldOut(data)
        for group, sample, fits in data.fits(methods, folds=True):
            layout = training.layouts[group]
            y = layout.spread(data.y)
            highest = layout.spread(ceiling)
            posteriors = [posterior for posterior, _ in fits]
            held_out.add(group, sample, posteriors[0])
            forecasts = list(_held_out(sample, posteriors))
            # All are scored on the same days. The polar night would flatter them.
            scored = sample.present & (highest > 0) & np.isfinite(sum(median for median, _ in forecasts))
            scores = [
                interval_scores(y, limited(*each, lowest, highest), each[1], scored) for each in forecasts
            ]
            for x, sd in raw:
                median = layout.spread(x)
                reach = NORMAL_95 * layout.spread(sd)
                scores.append(
                    interval_scores(y, limited(median, reach, -np.inf, np.array(np.inf)), reach, scored)
                )
                scores[-1][0, ~(reach > 0).any(axis=(1, 2))] = np.nan  # it claims no interval
            for name, values in zip(SCORES, np.swapaxes(scores, 0, 1), strict=True):
                found[name][:, group] = values
            found["days"][group] = scored.sum(axis=(1, 2))
            found["coefficient"][:, :, group] = [quantiles for _, quantiles in fits]
            residual = _residual(sample, posteriors[0])
            found["information"][:, :, group] = order_criteria(residual, sample.present, sample.skipped)
        return found | held_out.figures()

    result = map_tiles(of_tile, training.places, outputs)
    training.label(
        result,
        candidate=candidates,
        estimator=methods,
        predictor=list(predictors),
        criterion=["aic", "bic"],
        order=[f"ARMA({p},{q})" for p, q in ORDERS],
        **HeldOut.labels(training),
    )
    result.attrs["method"] = method
    return result


def _whole_error(data: TrainingTile, number: int) -> np.ndarray:
    series = data.training.predictors[number]
    if "sd" in series.companions:
        return series.on_dates(data.cells, data.training.dates, "sd")
    return np.zeros_like(data.y)


def _held_out(sample: Sample, posteriors: list[Posterior]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Predict each year from the others: by each posterior, then by the seasons alone."""
    design = sample.columns[:-1] + sample.centre[:-1, :, None, None]
    for posterior in posteriors:
        yield predict(Posterior(*(part[:, 1:] for part in posterior)), design, sample.variance, sample.season)
    kept = [0, *range(len(sample.variance) + 1, len(sample.columns))]
    bare = sample._replace(
        columns=sample.columns[kept], centre=sample.centre[kept], variance=sample.variance[:0]
    )
    climate = estimate(bare, "independent", joint=False, folds=True)
    yield predict(Posterior(*(part[:, 1:] for part in climate)), design[kept[:-1]], None, sample.season)


def _residual(sample: Sample, posterior: Posterior) -> np.ndarray:
    """The residuals of the fit to all years, about their mean."""
    slopes = posterior.location[:, 0, 1:]
    return sample.columns[-1] - np.einsum("ck,kcys->cys", slopes, sample.columns[1:-1])
