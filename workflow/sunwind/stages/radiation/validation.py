"""Cross-validation of odd against even years, at the reference's scale (Lange 2018, Sect. 4 and Appendix C)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.core.geometry.places import places_of
from sunwind.numerics.scores.safety import SEASONS, Distances, by_month, harm, mend_for, misses, moment_errors
from sunwind.numerics.training import Train, seasons_of_data, short_records
from sunwind.numerics.windows import running_mean
from sunwind.stages.common.scoring import CELLS_AT_ONCE, Scorer, sampled_scores
from sunwind.stages.radiation.checks import in_training
from sunwind.stages.radiation.choice import choose
from sunwind.stages.radiation.kernels.fluxes import DAILY_REACH, Fluxes
from sunwind.stages.radiation.kernels.held_out import (
    RAW,
    SAMPLING,
    SCORES,
    TIME_SCALES,
    Samples,
    score,
    subgrid_deviations,
)
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.methods import recipe_of
from sunwind.stages.radiation.pairing import PairedTile, Pairing, Split
from sunwind.store.notes import warn
from sunwind.store.provenance import caution
from sunwind.store.tiles import TILE_CELLS, Output, Tile, cells_of, map_tiles, tiles_of

FEWEST_DAYS_TO_SHOW = 60  # in each half, for the place that the report shows
PERCENTILES = np.array([0.1, 0.5, *range(1, 100, 2), 99.5, 99.9])


def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    compare: Sequence[str] = (),
    train: Train = None,
    clear_sky: xr.DataArray | None = None,
    scored_places: int | str = "all",
) -> xr.Dataset:
    """Score the methods on held-out years, and warn if the chosen one does harm there."""
    scores = lazy_scores(reference, model, method, compare, train, clear_sky, scored_places).compute()
    caution(scores, cautions_from(scores))
    for message in warnings_from(scores):
        warn(scores, message)
    return scores


def cautions_from(scores: xr.Dataset) -> list[str]:
    """Say where these scores show the method to be worse than the raw model, or to miss its reference."""
    if "seasonal_ks" not in scores:
        return []
    places = places_of(scores)
    names = places.names(np.arange(places.size))
    mend = mend_for("auto" in scores.attrs)
    rows = scores["seasonal_ks"].sel(correction=[scores.attrs["method"], RAW, SAMPLING])
    found = Distances(*rows.values.reshape(3, len(SEASONS), places.size).astype(np.float64))
    cautions = harm(found, names, mend, held_out=True)
    if "training_error" in scores:
        cautions += misses(scores["training_error"].values.reshape(2, -1), names, mend)
    return cautions


def warnings_from(scores: xr.Dataset) -> list[str]:
    """Warn of short records anywhere on a large grid, of which the fit saw only a sample."""
    if "training_years" not in scores:
        return []
    return short_records(scores["training_years"].values.ravel(), scores.attrs["reference_train"])


def lazy_scores(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None,
    compare: Sequence[str],
    train: Train,
    clear_sky: xr.DataArray | None = None,
    scored_places: int | str = "all",
) -> xr.Dataset:
    """Return the scores tile by tile and not yet judged, so that several jobs can share the work."""
    further = [recipe_of(name, str(model.name)) for name in compare]
    pairing = Pairing(reference, model, train, clear_sky)
    choice = choose(pairing, method)
    if pairing.places.size <= TILE_CELLS:  # on more places, the losers are not worth their time
        further += [recipe_of(name, str(model.name)) for name in choice.scores or ()]
    recipes = list(dict.fromkeys([choice.method, *further]))
    for each in recipes:
        pairing.check(each)
    attributes = {"variable": str(model.name), **choice.attributes(), **pairing.training.attributes()}
    if not pairing.can_hold_out:
        skipped = xr.Dataset(attrs=attributes)
        for message in pairing.training.warnings:
            warn(skipped, message)
        warn(skipped, "Not validated: that needs two odd and two even years in both reference and model.")
        return skipped

    names = [RAW, *(each.name for each in recipes), SAMPLING]
    outputs = {name: Output({"correction": len(names), "time_scale": len(TIME_SCALES)}) for name in SCORES}
    if pairing.places.size > TILE_CELLS:  # `fit` has checked only a sample of so many
        outputs |= {"training_error": Output({"moment": 2}), "training_years": Output({})}
    outputs["seasonal_ks"] = Output({"correction": len(names), "season": len(SEASONS)})
    if pairing.is_finer:
        outputs["subgrid_rmsd"] = Output({"correction": len(names), "coarse_grid": 2})
    scores = sampled_scores(_scorer(pairing, recipes), outputs, scored_places)
    if scores is None:
        scores = map_tiles(
            lambda tile: _score_tile(pairing, tile, recipes), pairing.places, outputs, pairing.cuts
        )
    scores = scores.assign_coords(correction=names, time_scale=list(TIME_SCALES), season=list(SEASONS))
    if pairing.is_finer:
        scores.coords["coarse_grid"] = ["plain", "staggered"]
    if (cell := _central_cell(pairing)) is not None:
        scores.update(_portrait(pairing, cell, recipes))
    else:
        warn(scores, "Not validated: no place has data in both odd and even years of reference and model.")
    scores.attrs |= attributes
    for message in pairing.training.warnings:
        warn(scores, message)
    return scores


def _scorer(pairing: Pairing, recipes: list[Recipe]) -> Scorer:
    places = pairing.places
    nesting = pairing.nesting
    if nesting is None or not nesting.is_finer:
        return Scorer(
            places,
            pairing.cuts,
            pairing.survey,
            lambda cells: _score_cells(PairedTile(pairing, cells), cells, recipes),
        )
    parent = nesting.parent.ravel()

    def with_neighbours(cells: np.ndarray) -> dict[str, np.ndarray]:
        """A staggered cell reaches into three further coarse ones, which are corrected whole."""
        position = np.unravel_index(cells, places.shape)
        rows, columns = (
            np.array([axis, axis + steps // 2]) for axis, steps in zip(position, nesting.ratio, strict=True)
        )
        reached = np.ravel_multi_index((rows[:, None], columns), places.shape, mode="clip").ravel()
        whole = np.flatnonzero(np.isin(parent, parent[reached]) & (parent >= 0))
        return _score_cells(PairedTile(pairing, np.union1d(whole, reached)), cells, recipes)

    return Scorer(places, pairing.cuts, pairing.survey, with_neighbours, parent, CELLS_AT_ONCE // 4)


def _score_tile(pairing: Pairing, core: Tile, recipes: list[Recipe]) -> dict[str, np.ndarray]:
    shape = pairing.places.shape
    ratio = pairing.nesting.ratio if pairing.nesting else ()
    window = core
    if pairing.is_finer:  # staggered cells reach into the next coarse cell
        window = tuple(
            slice(part.start, min(part.stop + r, n)) for part, r, n in zip(core, ratio, shape, strict=True)
        )
    return _score_cells(pairing.tile(window), cells_of(core, shape), recipes)


def _score_cells(tile: PairedTile, wanted: np.ndarray, recipes: list[Recipe]) -> dict[str, np.ndarray]:
    pairing = tile.pairing
    shortwave = recipes[0].shortwave
    groups = tile.groups
    halves = [half.model for half in pairing.halves]
    observed = Samples(tile.reference, [half.reference for half in pairing.halves], shortwave)
    rows = []
    deviations = []
    training = {}
    for recipe in (None, *recipes):
        series = tile.model if recipe is None else tile.held_out(recipe)
        samples = Samples(tile.aggregate(series), halves, shortwave)
        rows.append(score(samples, observed))
        if recipe == recipes[0] and pairing.places.size > TILE_CELLS:
            training = _training_scores(tile, recipe, observed, samples)
        if groups and pairing.nesting:
            tested = series.in_years(np.concatenate(halves))
            position = np.unravel_index(tile.cells, pairing.places.shape)
            deviations.append(subgrid_deviations(tested, groups, position, pairing.nesting.ratio, shortwave))
    rows.append(score(observed, observed, crossed=True))
    results = {name: np.array([row[name] for row in rows]) for name in rows[0]} | training
    if groups is None:
        return results
    results["subgrid_rmsd"] = np.array([*deviations, deviations[0] * np.nan])
    inside = np.isin(tile.cells, wanted)
    return {name: groups.spread(values)[..., inside] for name, values in results.items()}


def _training_scores(
    tile: PairedTile, recipe: Recipe, observed: Samples, held_out: Samples
) -> dict[str, np.ndarray]:
    """A correction that meets the mean and the spread on held-out years is not fitted again to check its own."""
    reference = tile.reference.in_years(tile.pairing.years.reference)
    errors = moment_errors(observed.of["daily"], held_out.of["daily"])
    years = seasons_of_data(reference.values, reference.days)
    if ((errors != 0) & (years > 0) & np.isfinite(tile.aggregate(tile.model).values).any(axis=0)).any():
        errors = moment_errors(by_month(reference), by_month(in_training(tile, recipe)[2]))
    return {"training_error": errors, "training_years": years}


def _central_cell(pairing: Pairing) -> int | None:
    """Find the place nearest the middle that has data in both halves of the years, reading tiles outwards."""
    places = pairing.places
    offset = np.hypot(places.lat - np.median(places.lat), places.lon - np.median(places.lon))
    for window in sorted(tiles_of(pairing.cuts), key=lambda tile: offset[cells_of(tile, places.shape)].min()):
        tile = pairing.tile(window)
        counts = []
        for half in pairing.halves:
            counts.append(np.isfinite(tile.model.in_years(half.model).values).sum(axis=0))
            counts.append(
                tile.spread(np.isfinite(tile.reference.in_years(half.reference).values).sum(axis=0))
            )
        fewest = np.min(counts, axis=0)
        if len(cells := tile.cells[fewest >= FEWEST_DAYS_TO_SHOW]):
            return int(cells[offset[cells].argmin()])
    return None


def _portrait(pairing: Pairing, cell: int, recipes: list[Recipe]) -> xr.Dataset:
    """Describe the annual cycle and the quantiles at one place, since a mean of climates would blur them."""
    places = pairing.places
    window = next(tile for tile in tiles_of(pairing.cuts) if cell in cells_of(tile, places.shape))
    same = cells_of(window, places.shape) == cell
    if pairing.nesting and pairing.is_finer:
        same = pairing.nesting.parent[window] == pairing.nesting.parent.flat[cell]
    spans = zip(window, np.nonzero(same), strict=True)
    tile = pairing.tile(tuple(slice(part.start + at.min(), part.start + at.max() + 1) for part, at in spans))
    years = Split(*map(np.concatenate, zip(*pairing.halves, strict=True)))
    fine = [tile.model, *map(tile.held_out, recipes)]
    everything = [
        tile.reference.in_years(years.reference),
        *(tile.aggregate(series).in_years(years.model) for series in fine),
    ]
    cycles = [
        [running_mean(mean, DAILY_REACH), np.sqrt(running_mean(variance, DAILY_REACH)), highest]
        for mean, variance, highest in (series.statistics for series in everything)
    ]
    tables = tile.fit(recipes[0], years)
    bound = tile.groups.mean(tables["limit"]) if tile.groups else tables["limit"]
    quantiles = [[_quantiles(series, months) for months in SEASONS.values()] for series in everything]
    position = {"lat": float(places.lat[tile.cells].mean()), "lon": float(places.lon[tile.cells].mean())}
    return xr.Dataset(
        {
            "cycle": (("series", "statistic", "day"), np.array(cycles)[..., 0], position),
            "bound": ("day", bound[:, 0] * (np.nan if recipes[0].normal else 1)),
            "quantiles": (("series", "season", "percentile"), quantiles),
        },
        coords={
            "series": ["reference", RAW, *(recipe.name for recipe in recipes)],
            "statistic": ["mean", "sd", "maximum"],
            "day": np.arange(1, YEAR_LENGTH + 1),
            "season": list(SEASONS),
            "percentile": PERCENTILES,
        },
    )


def _quantiles(series: Fluxes, months: tuple[int, ...]) -> np.ndarray:
    values = series.values[np.isin(series.days.month, months), 0]
    values = values[np.isfinite(values)]
    return np.percentile(values, PERCENTILES) if len(values) else PERCENTILES * np.nan
