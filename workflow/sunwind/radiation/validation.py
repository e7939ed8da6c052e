"""Cross-validation of odd against even years, at the reference's scale (Lange 2018, Sect. 4 and Appendix C)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sunwind.calendars import YEAR_LENGTH
from sunwind.radiation.correction import apply_cells
from sunwind.radiation.held_out import SCORES, TIME_SCALES, Samples, score, subgrid_deviations
from sunwind.radiation.methods import Method, parse_method
from sunwind.radiation.pairing import PairedTile, Pairing
from sunwind.radiation.series import DAILY_REACH, Series
from sunwind.stores import warn
from sunwind.tiles import Output, Tile, cells_of, map_tiles, tiles_of
from sunwind.windows import running_mean

RAW = "raw"
SAMPLING = "sampling"  # the reference's odd years against its even ones: what chance alone gives
FEWEST_YEARS = 4
FEWEST_DAYS = 60  # in each half, for the place that the report shows
SEASONS = {"DJF": (12, 1, 2), "MAM": (3, 4, 5), "JJA": (6, 7, 8), "SON": (9, 10, 11)}
PERCENTILES = np.array([0.1, 0.5, *range(1, 100, 2), 99.5, 99.9])


def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    compare: Sequence[str] = (),
    train: tuple[int, int] | None = None,
    clear_sky: xr.DataArray | None = None,
) -> xr.Dataset:
    """Scores for each place and method, and the curves of one central place.

    Fine cells carry the scores of their coarse cell.
    """
    methods = list(dict.fromkeys(parse_method(name, str(model.name)) for name in (method, *compare)))
    pairing = Pairing(reference, model, train, clear_sky)
    for each in methods:
        pairing.check(each)
    attributes = {"variable": str(model.name), "method": methods[0].name, "train": list(pairing.years)}
    years = np.arange(pairing.years[0], pairing.years[1] + 1)
    years = years[np.isin(years, pairing.reference.days.year) & np.isin(years, pairing.model.days.year)]
    halves = [years[years % 2 == 1], years[years % 2 == 0]]
    if min(map(len, halves)) < FEWEST_YEARS // 2:
        skipped = xr.Dataset(attrs=attributes)
        warn(skipped, "Not validated: that needs two odd and two even years in both reference and model.")
        return skipped

    names = [RAW, *(each.name for each in methods), SAMPLING]
    outputs = {name: Output({"correction": len(names), "time_scale": len(TIME_SCALES)}) for name in SCORES}
    if pairing.is_finer:
        outputs["subgrid_rmsd"] = Output({"correction": len(names), "coarse_grid": 2})
    scores = map_tiles(
        lambda tile: _score_tile(pairing, tile, methods, halves), pairing.places, outputs, pairing.cuts
    )
    scores = scores.assign_coords(correction=names, time_scale=list(TIME_SCALES))
    if pairing.is_finer:
        scores.coords["coarse_grid"] = ["plain", "staggered"]
    if (cell := _central_cell(pairing, halves)) is not None:
        scores.update(_portrait(pairing, cell, methods, halves))
    else:
        warn(scores, "Not validated: no place has data in both odd and even years of reference and model.")
    scores.attrs |= attributes
    return scores


def _held_out(tile: PairedTile, method: Method, halves: list[np.ndarray]) -> Series:
    """The model, with each half of the years corrected by a fit to the other half."""
    model, values = tile.model, np.full(tile.model.values.shape, np.nan)
    for training, testing in (halves, halves[::-1]):
        chosen = np.isin(model.days.year, testing)
        values[chosen] = apply_cells(tile.fit(method, training), model.select(chosen), tile.groups, method)
    return Series(values, model.days, model.lat)


def _score_tile(
    pairing: Pairing, core: Tile, methods: list[Method], halves: list[np.ndarray]
) -> dict[str, np.ndarray]:
    shape, ratio = pairing.places.shape, pairing.nesting.ratio if pairing.nesting else ()
    window = core
    if pairing.is_finer:  # staggered cells reach into the next coarse cell
        window = tuple(
            slice(part.start, min(part.stop + r, n)) for part, r, n in zip(core, ratio, shape, strict=True)
        )
    tile = PairedTile(pairing, window)
    shortwave, groups = methods[0].shortwave, tile.groups
    observed = Samples(tile.reference, halves, shortwave)
    rows, deviations = [], []
    for method in (None, *methods):
        series = tile.model if method is None else _held_out(tile, method, halves)
        rows.append(
            score(Samples(groups.aggregate(series) if groups else series, halves, shortwave), observed)
        )
        if groups:
            tested = series.select(np.isin(series.days.year, np.concatenate(halves)))
            deviations.append(
                subgrid_deviations(tested, groups, cells_of(window, shape).shape, ratio, shortwave)
            )
    rows.append(score(observed, observed, crossed=True))
    results = {name: np.array([row[name] for row in rows]) for name in SCORES}
    if groups is None:
        return results
    results["subgrid_rmsd"] = np.array([*deviations, deviations[0] * np.nan])
    inside = np.isin(tile.cells, cells_of(core, shape))
    return {name: groups.spread(values)[..., inside] for name, values in results.items()}


def _central_cell(pairing: Pairing, halves: list[np.ndarray]) -> int | None:
    """The place nearest the middle that has data in both halves of the years. Tiles are read outwards until one has."""
    places = pairing.places
    offset = np.hypot(places.lat - np.median(places.lat), places.lon - np.median(places.lon))
    for window in sorted(tiles_of(pairing.cuts), key=lambda tile: offset[cells_of(tile, places.shape)].min()):
        tile = PairedTile(pairing, window)
        own, theirs = (
            np.min([np.isfinite(values[np.isin(days.year, years)]).sum(axis=0) for years in halves], axis=0)
            for values, days in ((series.values, series.days) for series in (tile.model, tile.reference))
        )
        fewest = np.minimum(own, tile.groups.spread(theirs) if tile.groups else theirs)
        if len(cells := tile.cells[fewest >= FEWEST_DAYS]):
            return int(cells[offset[cells].argmin()])
    return None


def _portrait(pairing: Pairing, cell: int, methods: list[Method], halves: list[np.ndarray]) -> xr.Dataset:
    """Annual cycles and quantiles at one place: a mean of climates would show none."""
    places = pairing.places
    window = next(tile for tile in tiles_of(pairing.cuts) if cell in cells_of(tile, places.shape))
    same = cells_of(window, places.shape) == cell
    if pairing.nesting and pairing.is_finer:
        same = pairing.nesting.parent[window] == pairing.nesting.parent.flat[cell]
    spans = zip(window, np.nonzero(same), strict=True)
    tile = PairedTile(
        pairing, tuple(slice(part.start + at.min(), part.start + at.max() + 1) for part, at in spans)
    )
    years = np.concatenate(halves)
    fine = [tile.model, *(_held_out(tile, method, halves) for method in methods)]
    everything = [
        tile.reference,
        *(tile.groups.aggregate(series) if tile.groups else series for series in fine),
    ]
    everything = [series.select(np.isin(series.days.year, years)) for series in everything]
    cycles = [
        [running_mean(mean, DAILY_REACH), np.sqrt(running_mean(variance, DAILY_REACH)), highest]
        for mean, variance, highest in (series.statistics for series in everything)
    ]
    tables = tile.fit(methods[0], years)
    bound = tile.groups.mean(tables["limit"]) if tile.groups else tables["limit"]
    quantiles = [[_quantiles(series, months) for months in SEASONS.values()] for series in everything]
    position = {"lat": float(places.lat[tile.cells].mean()), "lon": float(places.lon[tile.cells].mean())}
    return xr.Dataset(
        {
            "cycle": (("series", "statistic", "day"), np.array(cycles)[..., 0], position),
            "bound": ("day", bound[:, 0] * (np.nan if methods[0].normal else 1)),
            "quantiles": (("series", "season", "percentile"), quantiles),
        },
        coords={
            "series": ["reference", RAW, *(method.name for method in methods)],
            "statistic": ["mean", "sd", "maximum"],
            "day": np.arange(1, YEAR_LENGTH + 1),
            "season": list(SEASONS),
            "percentile": PERCENTILES,
        },
    )


def _quantiles(series: Series, months: tuple[int, ...]) -> np.ndarray:
    values = series.values[np.isin(series.days.month, months), 0]
    values = values[np.isfinite(values)]
    return np.percentile(values, PERCENTILES) if len(values) else PERCENTILES * np.nan
