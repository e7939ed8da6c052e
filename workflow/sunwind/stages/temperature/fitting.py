"""Fits a correction of daily temperature. The result is lazy, tile by tile."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.core.variables import BY_PLACE
from sunwind.numerics.quantiles import KNOTS
from sunwind.numerics.scores.safety import training_cautions
from sunwind.numerics.training import (
    Train,
    anomaly_correlation,
    seasons_of_data,
    short_records,
    years_of_data,
)
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.temperature.kernels.mapping import PROBABILITIES, fit_map
from sunwind.stages.temperature.kernels.temperatures import Temperatures
from sunwind.stages.temperature.pairing import TrainingData, TrainingTile
from sunwind.store import provenance
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, map_tiles

MEND = "Check the reference and the model there, for a change of station, a fill value or a stuck sensor."
SUSPECT_BIAS = (
    12.0  # K. Celsius that is taken for Fahrenheit is off by more, wherever the mean is above -13 °C
)
AXES = {
    "day": (np.arange(1, YEAR_LENGTH + 1), "day of the year"),
    "knot": (KNOTS + 1, "day of the year at the window's centre"),
    "probability": (PROBABILITIES, "cumulative probability"),
}
TABLES = {
    f"{side}_{name}": (axes, f"{meaning} of the {whose}")
    for side, whose in (("model", "model"), ("target", "reference"))
    for name, axes, meaning in (
        ("cycle", ("day",), "smooth annual cycle"),
        ("quantile", ("knot", "probability"), "quantiles of the anomalies"),
    )
}
YEARS = ("reference_years", "model_years")


def fit(reference: xr.DataArray, model: xr.DataArray, train: Train = None) -> xr.Dataset:
    """Fit the map, and record what its results rest on and what is wrong with them."""
    pair = TrainingData(reference, model, train)
    sample = pair.sample()
    state = _lazy_tables(pair)
    state.attrs = {
        **pair.attributes(),
        "result_units": pair.reference.scale.name.split()[
            -1
        ],  # whole degrees, where the reference has tenths
        "weather_correlation": anomaly_correlation(*sample.reference, *sample.model)
        if pair.training.is_shared
        else 0.0,
    }
    for message in _warnings(pair, sample):
        warn(state, message)
    provenance.caution(state, [*provenance.cautions_of(reference), *_cautions(pair, sample)])
    return state


def _lazy_tables(pair: TrainingData) -> xr.Dataset:
    upstream = provenance.by_place(pair.reference.data, "reference_years")

    def fitted(window: Tile) -> dict[str, np.ndarray]:
        cells, reference, model = pair.read(window)
        behind = None if upstream is None else upstream[pair.match[cells]]
        return fit_map(reference, model)._asdict() | {
            "reference_years": provenance.years_behind(
                pair.reference.data, years_of_data(reference.values), behind
            ),
            "model_years": years_of_data(model.values),
        }

    outputs = {
        name: Output({axis: len(AXES[axis][0]) for axis in axes}) for name, (axes, _) in TABLES.items()
    }
    state = map_tiles(fitted, pair.places, outputs | dict.fromkeys(YEARS, Output({})))
    for name, (_, meaning) in TABLES.items():
        state[name].attrs = {"units": "K", "long_name": meaning}
    for name in YEARS:
        state[name].attrs = BY_PLACE[name]
    return state.assign_coords(
        {name: (name, values, {"long_name": meaning}) for name, (values, meaning) in AXES.items()}
    )


def _warnings(pair: TrainingData, sample: TrainingTile) -> Iterator[str]:
    yield from pair.training.warnings
    if lacking := np.count_nonzero(pair.match < 0):
        yield f"{lacking:,} of the model's {pair.places.size:,} places are not in the reference, and stay missing."
    if len(pair.tiles) == 1:  # validation counts them on a larger grid
        yield from short_records(seasons_of_data(*sample.reference), pair.training.reference)


def _cautions(pair: TrainingData, sample: TrainingTile) -> Iterator[str]:
    """Try the map on the training years of one tile. Validation looks at the rest of a large grid."""
    cells, reference, model = sample
    mapping = fit_map(reference, model)
    corrected = Temperatures(mapping.corrected(model), model.days)
    if np.isnan(corrected.values).all():
        where = "" if len(pair.tiles) == 1 else " at the places checked"
        yield (
            f"Nothing can be corrected{where}: a season needs values of the reference and of the model in at least "
            "two training years. Use longer records, or widen `train`."
        )
        return
    yield from training_cautions(reference, model, corrected, pair.places.names(cells), MEND, in_kelvin=True)
    bias = np.nanmedian(weighted_mean(mapping.model_cycle - mapping.target_cycle))
    if abs(bias) > SUSPECT_BIAS:
        yield (
            f"The model, in {pair.model.scale.name}, is {abs(bias):.0f} K {'warmer' if bias > 0 else 'colder'} than "
            f"the reference, in {pair.reference.scale.name}. Unless their elevations differ by kilometres, "
            "the `units` of one are wrong."
        )
