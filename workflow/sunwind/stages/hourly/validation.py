"""Makes hours from the daily means of held-out years of the reference, and compares them with the measured ones."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from sunwind.core.geometry.places import Places, sites
from sunwind.core.hours import hourly_axis
from sunwind.core.seeding import Key
from sunwind.stages.hourly import applying, fitting
from sunwind.stages.hourly.doubts import UNSCORED, wrong_ramps
from sunwind.stages.hourly.kernels import scores
from sunwind.stages.hourly.kernels.library import bridged, clearness_of
from sunwind.stages.hourly.weather import DailyWeather, HourlyWeather
from sunwind.store import notes

MOST_PLACES = 24
MOST_DAYS = 1827  # five years
LEAST_DAYS = 60  # of measured days, on either side of the split
LEVELS = np.array([0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999])
SCORES = ("ks", "site_ramps", "fleet_ramps", "midnight_step", "cycle_rmse")
UNITS = {"rsds": "W m-2", "sfcWind": "m s-1", "tas": "K"}
NO_LIBRARY = xr.Dataset(attrs={"analogues": ""})
MEASURED, ANALOGUES, BUILT_IN = "measured", "analogues", "built-in"

Series = dict[str, np.ndarray]  # (hour, place) by variable


def validate(
    daily: Mapping[str, xr.DataArray],
    reference: Mapping[str, xr.DataArray],
    train: Sequence[int] | None,
    key: Key,
) -> xr.Dataset:
    """Scores, daily cycles, ramps and a week. Without a reference, the last three describe the built-in model."""
    targets = DailyWeather(daily)
    shared = {name: array for name, array in reference.items() if name in daily}
    # The stand-in series would repeat the task's own warnings, or add some that are not the user's.
    with notes.silenced():
        result = _held_out(targets, HourlyWeather(shared), train, key) if shared else _unscored(targets, key)
    if "scores" in result:
        ramps = result["scores"].sel(series=ANALOGUES, score="site_ramps")
        for message in wrong_ramps(ramps.to_series().to_dict()):
            notes.warn(result, message)
    elif shared:
        notes.warn(result, UNSCORED)
    return result


def _held_out(
    targets: DailyWeather, measured: HourlyWeather, train: Sequence[int] | None, key: Key
) -> xr.Dataset:
    near = KDTree(measured.position).query(targets.position, k=1)[1]
    cells = _spread(np.unique(near))
    hours = {name: measured.read(name, cells).T for name in measured.arrays}
    if not any(np.isfinite(values).any() for values in hours.values()):
        cells = _spread(np.arange(measured.places.size))
        hours = {name: measured.read(name, cells).T for name in measured.arrays}
    places = _sites(measured.places, cells)
    # The held-out days begin when the task's own do, so that the midnight which is scored is the one that it makes.
    start = targets.first_hour
    means = {
        name: _from_hour(_filled(name, values, measured, cells), start)
        .reshape(-1, 24, len(cells))
        .mean(axis=1)
        for name, values in hours.items()
    }
    fitted, scored, how = _split(
        measured, np.any([np.isfinite(m).any(axis=1) for m in means.values()], axis=0), train
    )
    if min(fitted.sum(), scored.sum()) < LEAST_DAYS // 2:
        return _unscored(targets, key)

    axis = hourly_axis(measured.dates.values[0], 0, 24 * len(fitted))
    is_fitted = np.roll(np.repeat(fitted, 24), start)[:, None]
    kept = {name: np.where(is_fitted, values, np.nan) for name, values in hours.items()}
    library = fitting.library_of(HourlyWeather(_arrays(kept, axis, places, measured))).compute(
        scheduler="synchronous"
    )
    lends = [name for name in hours if library[f"{name}_days"].sum("month").max() >= LEAST_DAYS // 4]
    library.attrs["analogues"] = " ".join(lends)

    span = slice(np.flatnonzero(scored)[0], np.flatnonzero(scored)[-1] + 1)
    days = _arrays(
        {name: values[span] for name, values in means.items()}, measured.dates[span], places, measured
    )
    days = {name: array.assign_attrs(utc_offset=-start) for name, array in days.items()}
    is_scored = np.repeat(scored[span], 24)[:, None]
    truth = {
        name: np.where(is_scored, _from_hour(values, start)[24 * span.start : 24 * span.stop], np.nan)
        for name, values in hours.items()
    }
    series = {MEASURED: truth}
    for method, fit in ((ANALOGUES, library), (BUILT_IN, NO_LIBRARY)):
        series[method] = {
            name: np.where(np.isnan(truth[name]), np.nan, values)
            for name, values in _made(fit, days, key).items()
        }
    return _described(series, DailyWeather(days)).assign_attrs(held_out=how, places=len(cells))


def _filled(variable: str, hours: np.ndarray, measured: HourlyWeather, cells: np.ndarray) -> np.ndarray:
    """The hours with short gaps bridged, so that their days have means. Only measured hours are scored."""
    filled = hours.copy()
    for own, cell in zip(filled.T, cells, strict=True):
        values = own.copy()
        if variable == "rsds":
            top = measured.top(cell)
            own[:] = np.where(np.isnan(values), np.where(top > 0, top * clearness_of(values, top), 0), values)
        else:
            own[:] = bridged(values, np.ones(len(values), bool))
    return filled


def _from_hour(hours: np.ndarray, start: int) -> np.ndarray:
    """As many hours, beginning `start` hours later. Those beyond the record are missing."""
    padded = np.pad(hours, ((abs(start), abs(start)), (0, 0)), constant_values=np.nan)
    return padded[abs(start) + start :][: len(hours)]


def _unscored(targets: DailyWeather, key: Key) -> xr.Dataset:
    first = next(iter(targets.arrays))
    cells = _spread(np.arange(targets.places.size), 8 * MOST_PLACES)
    known = np.isfinite(targets.read(first, cells))
    if not known.any():
        return xr.Dataset(attrs={"held_out": ""})
    start = int(known.any(axis=0).argmax())
    span = slice(start, start + MOST_DAYS)
    cells = _spread(cells[known[:, span].any(axis=1)])
    means = {name: targets.read(name, cells).T[span] for name in targets.arrays}
    days = _arrays(means, targets.dates[span], _sites(targets.places, cells), targets)
    days = {name: array.assign_attrs(utc_offset=targets.utc_offset) for name, array in days.items()}
    series = {BUILT_IN: _made(NO_LIBRARY, days, key)}
    return _described(series, DailyWeather(days)).assign_attrs(held_out="", places=len(cells))


def _split(
    measured: HourlyWeather, known: np.ndarray, train: Sequence[int] | None
) -> tuple[np.ndarray, np.ndarray, str]:
    """The days to fit on, those to score, and the latter in words."""
    days = measured.days
    fitted = known & (days.within((train[0], train[1])) if train else True)
    scored = known & ~fitted
    if scored.sum() < LEAST_DAYS:
        years = np.unique(days.year[fitted])
        if fitted.sum() < 1000:
            scored = fitted & (days.number // 10 % 3 == 0)
            return fitted & ~scored, scored, "ten days in every thirty"
        scored = fitted & (days.year >= years[-max(1, len(years) // 3)])
        fitted = fitted & ~scored
    scored &= np.cumsum(scored[::-1])[::-1] <= MOST_DAYS
    first, last = days.year[scored][[0, -1]]
    return fitted, scored, f"{first}" if first == last else f"{first}-{last}"


def _spread(cells: np.ndarray, most: int = MOST_PLACES) -> np.ndarray:
    return cells[np.unique(np.linspace(0, len(cells) - 1, most).round().astype(int))]


def _sites(places: Places, cells: np.ndarray) -> Places:
    return sites(places.names(cells), places.lat[cells], places.lon[cells])


def _arrays(
    series: Series, time: xr.DataArray, places: Places, like: DailyWeather | HourlyWeather
) -> dict[str, xr.DataArray]:
    coords = {"time": time.values, **places.coords}
    arrays = {
        name: xr.DataArray(values, coords, ("time", "site"), name, {"units": UNITS[name]})
        for name, values in series.items()
    }
    if "sfcWind" in arrays and "height" in like.arrays["sfcWind"].coords:
        arrays["sfcWind"] = arrays["sfcWind"].assign_coords(height=like.arrays["sfcWind"]["height"].variable)
    return arrays


def _made(fit: xr.Dataset, days: Mapping[str, xr.DataArray], key: Key) -> Series:
    made = applying.apply(fit, days, key).compute(scheduler="synchronous")
    return {name: made[name].values[: 24 * array.sizes["time"]] for name, array in days.items()}


def _described(series: Mapping[str, Series], daily: DailyWeather) -> xr.Dataset:
    """The figures of each method's series, and their scores if there is a measured one."""
    names = list(daily.arrays)
    top = np.array([daily.top(cell)[:-1] for cell in range(daily.places.size)]).T
    hour = np.arange(len(top))
    solar_hour = (
        np.floor(hour[:, None] + daily.first_hour + 0.5 + daily.places.lon / 15).astype(np.int64) % 24
    )

    def judged(name: str, values: np.ndarray) -> np.ndarray:
        return scores.scored_clearness(values, top) if name == "rsds" else values

    cycles = np.array(
        [[scores.daily_cycle(own[name], solar_hour) for name in names] for own in series.values()]
    )
    ramps = [
        [scores.ramp_quantiles(judged(name, own[name]), LEVELS) for name in names] for own in series.values()
    ]
    place, week = _fullest_week(next(iter(series.values())), top)
    result = xr.Dataset(
        {
            "cycle": (("series", "quantity", "solar_hour"), cycles),
            "ramps": (("series", "quantity", "level"), ramps),
            "week": (
                ("series", "quantity", "hour"),
                [[own[name][week, place] for name in names] for own in series.values()],
            ),
        },
        {"series": np.array(list(series), object), "quantity": np.array(names, object), "level": LEVELS},
        {
            "week_at": daily.places.names(np.array([place]))[0],
            "week_from": str(daily.dates.values[week.start // 24])[:10],
        },
    )
    if MEASURED in series:
        table = np.array(
            [
                [
                    [
                        *scores.compare(
                            judged(name, own[name]), judged(name, series[MEASURED][name]), hour[1:] % 24 == 0
                        ).values()
                    ]
                    for name in names
                ]
                for own in series.values()
            ]
        )
        cycle_rmse = np.sqrt(scores.mean_known((cycles - cycles[0]) ** 2, axis=-1))
        result["scores"] = (("series", "quantity", "score"), np.dstack([table, cycle_rmse]))
        result["score"] = np.array(SCORES, object)
    return result


def _fullest_week(series: Series, top: np.ndarray) -> tuple[int, slice]:
    """The place and the hours of a week with the fewest gaps, and among those with the longest days."""
    days = min(7, len(top) // 24)
    merit = np.sum([np.isfinite(values) for values in series.values()], axis=0) + top / 1e6
    by_day = merit.reshape(-1, 24, top.shape[1]).sum(axis=1)
    by_week = np.lib.stride_tricks.sliding_window_view(by_day, days, axis=0).sum(axis=-1)
    day, place = np.unravel_index(by_week.argmax(), by_week.shape)
    return int(place), slice(24 * int(day), 24 * (int(day) + days))
