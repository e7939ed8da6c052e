"""Fits a regression at each place. The result is lazy, tile by tile."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.variables import VARIABLES, cf_attributes
from sunwind.stages.regression.agreement import Agreement
from sunwind.stages.regression.kernels.growth import TERMS as GROWTH_TERMS
from sunwind.stages.regression.kernels.variance import TERMS
from sunwind.stages.regression.pairing import Predictors, RegressionVariable
from sunwind.stages.regression.safety import HeldOut
from sunwind.stages.regression.training import INHERITED, Months, Training, TrainingTile
from sunwind.stages.regression.turbine_output import TurbineOutput
from sunwind.store import provenance
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, map_tiles

LONG_NAMES = {
    "coefficient": "posterior quantile of the coefficient",
    "location": "centre of the coefficients' Student-t posterior",
    "scale_matrix": "scale matrix of the coefficients' Student-t posterior",
    "error_variance": "variance of the error, without the kriging error that is weighed apart",
    "kriging_weight": "variance of a prediction for each unit of a predictor's daily kriging variance",
    "degrees_of_freedom": "degrees of freedom of the posterior",
    "eta": "AR(1) or MA(1) parameter of the errors",
    "inflation": "largest variance inflation factor among the predictors",
    "error_season": "coefficient of the logarithm of a day's error variance, relative to its group's",
    "error_growth": "growth of a wind's error variance, exp(level) (median / mean speed) ** exponent",
    "days": "number of training days",
}


def fit(
    reference: xr.DataArray | xr.Dataset,
    predictors: Predictors,
    method: str = "joint",
    train: tuple[int, int] | None = None,
    months: Months = None,
    harmonics: int = 0,
    errors: str = "independent",
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Find the posterior for each month group and place. A predictor is a series, or a whole regridded dataset."""
    training = Training(reference, predictors, [method], train, months, harmonics, errors, (seed, task))
    terms = len(training.terms)
    inner = {
        "location": {"term": terms},
        "scale_matrix": {"term": terms, "other_term": terms},
        "kriging_weight": {"predictor": len(predictors)},
        "error_season": {"variance_term": len(TERMS)},
        "error_growth": {"growth_term": len(GROWTH_TERMS)},
    }
    outputs = {
        name: Output({"group": len(training.groups), **inner.get(name, {})}, np.float64)
        for name in LONG_NAMES
    } | {"coefficient": Output(training.coefficient_sizes)}
    outputs |= Agreement.outputs(training) | HeldOut.outputs(training) | TurbineOutput.outputs(training)

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        data = TrainingTile(training, tile)
        found = {n: np.full((*out.leading.values(), len(data.cells)), np.nan) for n, out in outputs.items()}
        found["days"][:] = 0
        agreement = Agreement(data)
        held_out = HeldOut(data)
        turbine = TurbineOutput(data)
        for group, sample, [(posterior, quantiles)] in data.fits([method], folds=bool(training.alike)):
            found["coefficient"][:, group] = quantiles
            found["days"][group] = sample.present.sum(axis=(1, 2))
            for name, part in posterior._asdict().items():
                found[name][group] = np.moveaxis(part[:, 0], 0, -1)
            found["inflation"][group, data.is_dark(group)] = np.nan
            agreement.add(group, sample, posterior)
            held_out.add(group, sample, posterior)
            turbine.add(group, sample, posterior)
        return found | agreement.figures() | held_out.figures() | turbine.figures()

    state = map_tiles(of_tile, training.places, outputs)
    for name, long_name in (
        LONG_NAMES | Agreement.LONG_NAMES | HeldOut.LONG_NAMES | TurbineOutput.LONG_NAMES
    ).items():
        if name in state:
            state.variables[name].attrs["long_name"] = long_name
    training.label(
        state,
        predictor=list(predictors),
        other_term=training.terms,
        variance_term=TERMS,
        growth_term=GROWTH_TERMS,
        **HeldOut.labels(training),
    )
    reference = training.reference.data
    if "height" in reference.coords:
        state.coords["height"] = reference["height"].variable
    for name in INHERITED:
        if name in reference.coords:
            state.coords[name] = reference[name].variable
    for name, values in training.reference_errors.items():
        described = {"long_name": f"`{name}` of the reference"}
        state[f"reference_{name}"] = (training.places.dims, values.reshape(training.places.shape), described)
    variable = training.reference.variable
    described = described_like(reference, training.places)
    for message in _offset_warnings(training.reference, training.predictors):
        warn(state, message)
    if carried := provenance.cautions_of(reference):
        state.attrs["cautions"] = "\n".join(carried)
    return state.assign_attrs(
        method=method,
        harmonics=harmonics,
        fitted_groups=[training.groups[group] for group in training.layouts],
        predictor_variables=json.dumps(
            [(series.variable, series.data.attrs.get("units")) for series in training.predictors]
        ),
        predictor_heights=json.dumps([series.height for series in training.predictors]),
        predictor_offsets=json.dumps([series.utc_offset for series in training.predictors]),
        predictor_kriged=json.dumps([series.is_kriged for series in training.predictors]),
        described=json.dumps(described | (cf_attributes(variable) if variable in VARIABLES else {})),
    )


def _offset_warnings(reference: RegressionVariable, predictors: list[RegressionVariable]) -> Iterator[str]:
    own = reference.utc_offset
    for series in predictors:
        other = series.utc_offset
        if own is not None and other is not None and own != other:
            yield (
                f"The reference has a `utc_offset` of {own:g}, and '{series.name}' one of {other:g}. Days that "
                "span different hours weaken the fit. Give both the same, if their data is sub-daily."
            )
