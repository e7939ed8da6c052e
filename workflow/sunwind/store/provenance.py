"""What a series rests on, kept with its values so that later stages can be honest about it.

Figures that differ between places are coordinates, and the rest are attributes of the variable. Both survive a store,
a selection, and taking the variable out of its dataset.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import xarray as xr

from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import places_of
from sunwind.core.variables import BY_PLACE
from sunwind.store.averages import time_mean
from sunwind.store.notes import warn

# Attributes of synthetic weather, and of all that is made from it. Two series with the same `synthesis` are one
# weather, member by member. `synthesis_years` has the first and last year of the records that it imitates.
SYNTHETIC = ("synthesis", "synthesis_years")


def record(
    result: xr.Dataset,
    *,
    weather_correlation: float | None = None,
    train: Sequence[int] | None = None,
    cautions: Iterable[str] = (),
    made_from: xr.DataArray | None = None,
    **by_place: xr.Variable,
) -> xr.Dataset:
    """Note on a result's main variable what it rests on.

    Parameters
    ----------
    result
        A dataset whose attribute `variable` names its main variable.
    weather_correlation
        The correlation of the reference's daily anomalies with those of the model or the prediction. It is near 0
        for a free-running model.
    train
        The first and last year of the model that its correction was fitted on.
    cautions
        Warnings that also bear on whatever is made from the result.
    made_from
        The series whose weather the result has. If that is synthetic, the result names the same synthesis.
    **by_place
        Any of `BY_PLACE`, on the result's spatial dimensions.
    """
    result = result.assign_coords(
        {name: xr.Variable(values.dims, values.data, BY_PLACE[name]) for name, values in by_place.items()}
    )
    main = result[result.attrs["variable"]]
    if made_from is not None:
        main.attrs.update({key: made_from.attrs[key] for key in SYNTHETIC if key in made_from.attrs})
    if weather_correlation is not None:
        main.attrs["weather_correlation"] = float(weather_correlation)
    if train is not None:
        main.attrs["train"] = [int(year) for year in train]
    if lines := list(dict.fromkeys([*cautions_of(main), *cautions])):
        main.attrs["cautions"] = "\n".join(lines)
    return result


def from_fit(result: xr.Dataset, fit: xr.Dataset, data: xr.DataArray) -> xr.Dataset:
    """Note on a corrected series what its fit rests on. A fit that does not say leaves only the data's cautions."""
    tables = fit[[name for name in BY_PLACE if name in fit.data_vars]].compute()
    result = record(
        result,
        made_from=data,
        weather_correlation=fit.attrs.get("weather_correlation"),
        train=fit.attrs["train"],
        cautions=cautions_of(fit, data),
        **{str(name): table.variable for name, table in tables.data_vars.items()},
    )
    # The new `train` counts in the data's own years, and not in those of any records behind it.
    result[result.attrs["variable"]].attrs.pop("synthesis_years", None)
    return result


def carried(result: xr.Dataset, sources: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """Let each variable of a result rest on what the source of its name rests on."""
    places = places_of(result)
    for variable, source in sources.items():
        kept = source.attrs.keys() & {"weather_correlation", "train", "cautions", *SYNTHETIC}
        result[variable].attrs.update({key: source.attrs[key] for key in sorted(kept)})
        for name, meaning in BY_PLACE.items():
            if (values := by_place(source, name)) is not None:
                values = values[match_places(places, among=places_of(source))].reshape(places.shape)
                own = f"{variable}_{name}" if len(sources) > 1 else name
                result = result.assign_coords({own: xr.Variable(places.dims, values, meaning)})
    return result


def with_kriging_error(reference: xr.Dataset) -> xr.Dataset:
    """A reference whose main variable carries its typical kriging errors, so that a fit can hand them on."""
    name = reference.attrs["variable"]
    if f"{name}_daily_sd" not in reference or f"{name}_sd" not in reference:
        return reference
    places = places_of(reference)
    whole, daily = (time_mean(reference[f"{name}_{end}"], places).mean for end in ("sd", "daily_sd"))
    errors = {"predictive_sd": daily, "kriging_sd": np.sqrt(np.maximum(whole**2 - daily**2, 0))}
    for key, error in errors.items():
        if (before := by_place(reference[name], key)) is not None:
            errors[key] = np.hypot(error, np.nan_to_num(before))
    return record(
        reference.copy(),
        weather_correlation=weather_correlation(reference[name]),
        train=None,
        cautions=(),
        made_from=None,
        **{key: xr.Variable(places.dims, error.reshape(places.shape)) for key, error in errors.items()},
    )


def caution(dataset: xr.Dataset, messages: Iterable[str]) -> None:
    """Warn of what also bears on everything that is made with this fit."""
    for message in messages:
        warn(dataset, message)
        dataset.attrs["cautions"] = "\n".join([*cautions_of(dataset), message])


def by_place(data: xr.DataArray, name: str) -> np.ndarray | None:
    """One of `BY_PLACE` with a value for each cell of the data, or None if the data does not carry it."""
    if name not in data.coords:
        return None
    places = places_of(data)
    sizes = dict(zip(places.dims, places.shape, strict=True))
    return np.asarray(data[name].variable.set_dims(sizes).values, dtype=np.float64).ravel()


def weather_correlation(data: xr.DataArray) -> float:
    """How closely the source of a corrected series followed the weather of its reference; 0 if that is unknown."""
    return float(np.nan_to_num(data.attrs.get("weather_correlation", 0.0)))


def years_behind(reference: xr.DataArray, own: np.ndarray, upstream: np.ndarray | None) -> np.ndarray:
    """The years of measurement that a reference is worth, where it was itself made from `upstream` years of them.

    The part of its weather that follows the measurements is known from all its `own` years.
    """
    if upstream is None:
        return own
    followed = weather_correlation(reference) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmin(own, 1 / ((1 - followed) / upstream + followed / own))


def model_basis(data: xr.DataArray, years: np.ndarray) -> tuple[np.ndarray | None, bool]:
    """The model's years behind a series of these calendar `years`, and whether the series holds its training years.

    Synthetic dates say nothing of that. But where the imitated records hold the training years, the model's weather
    in them cancels as far as the two periods agree, which leaves the error of a longer run, or none.
    """
    model = by_place(data, "model_years")
    imitated = data.attrs.get("synthesis_years")
    if imitated is not None:
        years = np.arange(imitated[0], imitated[1] + 1)
    # A series that does not say where its model was trained is taken not to hold those years: the wider budget.
    first, last = data.attrs.get("train", (0, 0))
    holds = bool(np.mean(np.isin(np.arange(first, last + 1), years)) > 0.5)
    if imitated is None or model is None or not holds:
        return model, holds
    left = abs(1 - (last - first + 1) / len(years))
    return (model / left if left else None), False


def cautions_of(*sources: xr.DataArray | xr.Dataset) -> list[str]:
    """The warnings that bear on whatever is made from these series or fits."""
    lines = (line for source in sources for line in source.attrs.get("cautions", "").splitlines())
    return list(dict.fromkeys(lines))
