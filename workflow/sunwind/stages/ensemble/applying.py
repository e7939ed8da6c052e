"""An outlook as a dataset."""

import numpy as np
import xarray as xr

from sunwind.stages.ensemble.outlook import Outlook
from sunwind.stages.ensemble.runs import is_temperature
from sunwind.stages.ensemble.words import span
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn

# Each figure's meaning, and whether it has the units of a change.
MEANINGS = {
    "change": ("change against the model's own baseline", True),
    "error": ("standard deviation that the weather leaves in one member's change", True),
    "models": ("number of models", False),
    "median": ("median change of the models", True),
    "min": ("lowest change of the models", True),
    "max": ("highest change of the models", True),
    "agreement": ("share of the models that have the commonest sign", False),
    "signal_to_noise": ("size of the median change over the typical error of one model's", False),
    "significant": ("share of the models whose change is beyond their weather", False),
    "stands_out": ("1 where most models' change is beyond their weather, and else 0", False),
    "model_share": ("share of the variance that is between models", False),
    "scenario_share": ("share of the variance that is between scenarios", False),
    "internal_share": ("share of the variance that is between decades of one climate", False),
}


def changes(outlook: Outlook) -> xr.Dataset:
    """Each of MEANINGS by place, and as `total_<name>`. Without places, the plain names hold the total."""
    periods = outlook.periods
    places = outlook.places
    dims = ("model", "scenario", "horizon")
    of_change = {"units": outlook.units}
    if is_temperature(outlook.units):
        of_change["units_metadata"] = "temperature: difference"
    arrays = {}
    for name, (meaning, is_change) in MEANINGS.items():
        values = (outlook.by_model | outlook.figures)[name].astype(np.float32)
        own = dims[1 - values.ndim :]
        attributes = {"long_name": meaning, **(of_change if is_change else {"units": "1"})}
        arrays[name] = arrays[f"total_{name}"] = xr.Variable(own, values[..., -1], attributes)
        if places:
            by_place = values[..., :-1].reshape(*values.shape[:-1], *places.shape)
            mapping = described_like(xr.DataArray(), places)
            arrays[name] = xr.Variable((*own, *places.dims), by_place, attributes | mapping)
    labels = (periods.models, periods.scenarios, [span(years) for years in periods.horizons])
    coords = {dim: np.array(names, dtype=object) for dim, names in zip(dims, labels, strict=True)}
    result = xr.Dataset(
        arrays,
        coords | (places.coords if places else {}),
        {"variable": "change", "of": outlook.variable, "baseline": list(periods.baseline)},
    )
    for message in outlook.warnings:
        warn(result, message)
    return result
