"""Cross-validation of odd against even years."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.numerics.scores.safety import SEASONS, Distances, by_month, harm, misses, moment_errors
from sunwind.numerics.training import FEWEST_YEARS, Train, seasons_of_data, short_records
from sunwind.stages.common.scoring import Scorer, sampled_scores
from sunwind.stages.temperature.fitting import MEND
from sunwind.stages.temperature.kernels.mapping import fit_map
from sunwind.stages.temperature.kernels.scores import PERCENTILES, SCORES, samples_of, score
from sunwind.stages.temperature.kernels.temperatures import Temperatures
from sunwind.stages.temperature.pairing import TrainingData, TrainingTile
from sunwind.stages.temperature.spec import METHOD
from sunwind.store.notes import warn
from sunwind.store.provenance import caution
from sunwind.store.tiles import Output, cells_of, even_cuts, map_tiles

# A model that was corrected over all years errs oppositely in its halves, so a fit to one harms the other.
HELD_OUT_MEND = f"{MEND} If the model comes already corrected to this reference, use it as it is."
RAW = "raw"
SAMPLING = "sampling"  # the reference's odd years against its even ones: what chance alone gives
AXES = {
    "correction": [RAW, METHOD, SAMPLING],
    "season": list(SEASONS),
    "moment": ["mean", "sd"],
    "month": list(range(1, 13)),
    "percentile": PERCENTILES.tolist(),
}
DETAILS = {
    "seasonal_ks": ("season",),
    "monthly_bias": ("moment", "month"),
    "quantile_bias": ("season", "percentile"),
}

Halves = tuple[
    list[np.ndarray], list[np.ndarray]
]  # the odd and the even years: the reference's, then the model's


def validate(
    reference: xr.DataArray, model: xr.DataArray, train: Train = None, scored_places: int | str = "all"
) -> xr.Dataset:
    """Score the correction on held-out years, and warn if it does harm there."""
    scores = lazy_scores(reference, model, train, scored_places).compute()
    caution(scores, cautions_from(scores))
    for message in warnings_from(scores):
        warn(scores, message)
    return scores


def lazy_scores(
    reference: xr.DataArray, model: xr.DataArray, train: Train, scored_places: int | str = "all"
) -> xr.Dataset:
    """Return the scores tile by tile and not yet judged, so that several jobs can share the work."""
    pair = TrainingData(reference, model, train)
    halves = pair.training.halves(pair.reference.days, pair.model.days)
    can_hold_out = min(len(years) for side in halves for years in side) >= FEWEST_YEARS
    axes: dict[str, tuple[str, ...]] = {}
    if can_hold_out:
        axes = {name: ("correction", *DETAILS.get(name, ())) for name in (*SCORES, *DETAILS)}
    if len(pair.tiles) > 1:  # `fit` has checked only one
        axes |= {"training_error": ("moment",), "training_years": ()}

    def scored(cells: np.ndarray) -> dict[str, np.ndarray]:
        tile = pair.read_cells(cells)
        return (_held_out_scores(tile, halves) if can_hold_out else {}) | (
            _training_scores(tile) if len(pair.tiles) > 1 else {}
        )

    outputs = {name: Output({axis: len(AXES[axis]) for axis in own}) for name, own in axes.items()}
    shape = pair.places.shape
    scores = sampled_scores(
        Scorer(pair.places, even_cuts(shape), pair.survey, scored), outputs, scored_places
    )
    if scores is None:
        scores = map_tiles(lambda tile: scored(cells_of(tile, shape).ravel()), pair.places, outputs)
    scores = scores.assign_coords({axis: labels for axis, labels in AXES.items() if axis in scores.dims})
    for name, table in scores.data_vars.items():
        if str(name).endswith(("_bias", "mean_error", "sd_error")):
            table.attrs["units"] = "K"
    scores.attrs = pair.attributes()
    for message in pair.training.warnings:
        warn(scores, message)
    if not can_hold_out:
        warn(scores, "Not validated: that needs two odd and two even years in both reference and model.")
    return scores


def has_scores(scores: xr.Dataset) -> bool:
    return "ks" in scores and bool(scores["ks"].sel(correction=METHOD).notnull().any())


def cautions_from(scores: xr.Dataset) -> list[str]:
    """Judge computed scores by the safety net."""
    places = places_of(scores)
    names = places.names(np.arange(places.size))
    cautions = []
    if has_scores(scores):
        rows = scores["seasonal_ks"].sel(correction=[METHOD, RAW, SAMPLING]).values.astype(np.float64)
        cautions += harm(Distances(*rows.reshape(3, len(SEASONS), -1)), names, HELD_OUT_MEND, held_out=True)
    if "training_error" in scores:
        cautions += misses(scores["training_error"].values.reshape(2, -1), names, MEND, in_kelvin=True)
    return cautions


def warnings_from(scores: xr.Dataset) -> list[str]:
    """Warn of what only the computed scores show."""
    warnings = []
    if "ks" in scores and not has_scores(scores):
        warnings.append(
            "Not validated: no place has data in two odd and two even years of reference and model."
        )
    if "training_years" in scores:
        warnings += short_records(scores["training_years"].values.ravel(), scores.attrs["reference_train"])
    return warnings


def held_out(tile: TrainingTile, halves: Halves) -> Temperatures:
    """Correct each half of the model's years with a fit to the other half."""
    _, reference, model = tile
    values = np.full_like(model.values, np.nan)
    for theirs, ours, tested in zip(*halves, halves[1][::-1], strict=True):
        mapping = fit_map(reference.in_years(theirs), model.in_years(ours))
        values[np.isin(model.days.year, tested)] = mapping.corrected(model.in_years(tested))
    return Temperatures(values, model.days)


def _held_out_scores(tile: TrainingTile, halves: Halves) -> dict[str, np.ndarray]:
    corrected = held_out(tile, halves)
    # The raw model is scored on the same days, so that a season without a correction favours neither.
    raw = Temperatures(np.where(np.isnan(corrected.values), np.nan, tile.model.values), corrected.days)
    observed = samples_of(tile.reference, halves[0])
    tested = (samples_of(raw, halves[1]), samples_of(corrected, halves[1]), observed[12:] + observed[:12])
    rows = [score(samples, observed) for samples in tested]
    return {name: np.array([row.overall[name] for row in rows]) for name in SCORES} | {
        name: np.array([getattr(row, name) for row in rows]) for name in DETAILS
    }


def _training_scores(tile: TrainingTile) -> dict[str, np.ndarray]:
    _, reference, model = tile
    corrected = Temperatures(fit_map(reference, model).corrected(model), model.days)
    return {
        "training_error": moment_errors(by_month(reference), by_month(corrected), in_kelvin=True),
        "training_years": seasons_of_data(*reference),
    }
