"""Goes through a fit tile by tile, and gathers the figures of each place and of the total."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, area_weights, places_of
from sunwind.stages.ensemble import periods as settling
from sunwind.stages.ensemble.cells import Cells, Plants
from sunwind.stages.ensemble.kernels import gaps
from sunwind.stages.ensemble.runs import at_one_place, has_places, is_temperature
from sunwind.stages.ensemble.spec import POWER
from sunwind.stages.ensemble.words import joined
from sunwind.store.notes import warnings_of
from sunwind.store.tiles import cells_of, even_cuts, read_cells, tiles_of

DIFFERENCES = ("tas", "rlds")  # all else changes in %, but for other temperatures
LARGEST_CHANGE = {"%": 40, "K": 15, "W m-2": 100}  # of a total, beyond which the report warns
UNLIKE_LEVELS = 1.2  # the largest baseline energy over the smallest, beyond which the report warns
MOST_PLACES = 0.5  # must have a year, for that year to count in the total
BATCH_VALUES = 2**21  # of the annual means are described at once, as that takes many copies


@dataclass(frozen=True)
class Outlook:
    """The last axis of each array has every place, and then the total."""

    variable: str
    units: str  # of a change
    places: Places | None  # a portfolio has none
    periods: settling.Periods
    by_model: dict[str, np.ndarray]  # (model, scenario, horizon, place)
    figures: dict[str, np.ndarray]  # (scenario, horizon, place)
    total: Cells
    plants: Plants | None
    counted: np.ndarray  # the places in the total
    warnings: list[str]


class Total:
    """Sums places as they come. The few without a year are taken to depart from their means as the others did."""

    def __init__(self) -> None:
        self.weight = 0.0
        self._usual: np.ndarray | float = 0
        self._departures: np.ndarray | float = 0
        self._present: np.ndarray | float = 0

    def add(self, annual: np.ndarray, weights: np.ndarray) -> None:
        usual = np.nan_to_num(gaps.mean(annual, axis=(2, 3)))[:, :, None, None]
        self.weight += weights.sum()
        self._usual = self._usual + usual @ weights
        self._departures = self._departures + np.nan_to_num(annual - usual) @ weights
        self._present = self._present + np.isfinite(annual) @ weights

    def sum(self) -> np.ndarray:
        share = np.asarray(self._present) / self.weight
        return self._usual + self._departures / np.where(share >= MOST_PLACES, share, np.nan)


def outlook_of(
    fit: xr.Dataset,
    horizons: Sequence[Sequence[int]] | None,
    baseline: Sequence[int] | None,
    plants: Plants | None = None,
) -> Outlook:
    """Describe every place and the total, which is the sum of plants and the mean by area of anything else.

    With `plants`, the figures include the exceedance levels.
    """
    annual = at_one_place(fit["annual"]).transpose("model", "label", "member", "year", ...)
    places = places_of(annual)
    variable = fit.attrs["of"]
    own_units = annual.attrs["units"]
    relative = variable not in DIFFERENCES and not is_temperature(own_units)
    held = np.zeros([annual.sizes[dim] for dim in ("model", "label", "year")], dtype=bool)
    for _, values in _batches(annual, places):
        held |= np.isfinite(values).any(axis=(2, 4))
    models, labels = ([str(name) for name in fit[dim].values] for dim in ("model", "label"))
    periods = settling.settle(models, labels[1:], fit["year"].values, held, horizons, baseline)

    by_model: dict[str, np.ndarray] = {}
    figures: dict[str, np.ndarray] = {}

    def keep(described: Cells, where: np.ndarray) -> None:
        own = described.figures() | (described.energies(plants) if plants else {})
        changes = {"change": described.found.change, "error": described.found.error}
        for kept, found in ((by_model, changes), (figures, own)):
            for name, values in found.items():
                if name not in kept:
                    kept[name] = np.full((*values.shape[:-1], places.size + 1), np.nan)
                kept[name][..., where] = values

    weights = np.ones(places.size) if variable == POWER else area_weights(places)
    counted = np.zeros(places.size, dtype=bool)
    summed = Total()
    for cells, values in _batches(annual, places):
        described = Cells(values, periods, relative)
        keep(described, cells)
        counted[cells] = described.is_complete()
        summed.add(values, weights[cells] * counted[cells])
    if not counted.any():
        raise InputError(
            "no place has enough years of every model, so there is no total. Give the models the same places, or "
            "remove the one that differs from `of`."
        )
    total = Cells(summed.sum()[..., None] / (1 if variable == POWER else summed.weight), periods, relative)
    if np.isnan(total.found.change).all():
        raise InputError(
            f"the total {variable} has no change in %: its baseline is not above 0, or too few places share their "
            "years. Check the tasks under `of`."
        )
    keep(total, np.array([places.size]))
    warnings = [*warnings_of(fit), *settling.doubts(periods), *_uncounted(places, counted)]
    units = "%" if relative else own_units
    warnings += [*_copies(total), *_implausible(total, units)]
    if variable == POWER:
        warnings += _unlike_levels(total)
    shown = places if has_places(fit) else None
    return Outlook(variable, units, shown, periods, by_model, figures, total, plants, counted, warnings)


def _batches(annual: xr.DataArray, places: Places) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Some cells' numbers, and their annual means."""
    depth = annual.size // places.size
    step = max(BATCH_VALUES // depth, 1)
    for tile in tiles_of(even_cuts(places.shape, depth)):
        cells = cells_of(tile, places.shape).ravel()
        values = read_cells(annual, places, cells)
        for start in range(0, len(cells), step):
            yield cells[start : start + step], values[..., start : start + step]


def _uncounted(places: Places, counted: np.ndarray) -> Iterator[str]:
    if len(lacking := np.flatnonzero(~counted)):
        names = f": {joined(places.names(lacking))}" if "site" in places.coords else ""
        yield (
            f"{len(lacking):,} of the {places.size:,} places lack the years of some model. They have the figures "
            f"of the others, if any, and are left out of the total{names}."
        )


def _copies(total: Cells) -> Iterator[str]:
    """Tasks that read the same files pass for models that agree. Series without weather may well be alike."""
    periods = total.periods
    alike: dict[tuple[int, bytes], list[str]] = {}
    for m, s in np.argwhere(periods.used.any(axis=2)):
        series = total.means[m, s + 1, periods.held[m, s + 1], 0]
        if np.nanstd(series) > 1e-4 * abs(np.nanmean(series)):
            alike.setdefault((s, series.astype(np.float32).tobytes()), []).append(periods.models[m])
    scenarios: dict[str, list[str]] = {}
    for (s, _), models in alike.items():
        if len(models) > 1:
            scenarios.setdefault(joined(models), []).append(periods.scenarios[s])
    for names, own in scenarios.items():
        yield (
            f"The models {names} have the very same years under {joined(own)}, so their agreement means nothing and "
            "the spread is too narrow. Check that each task reads its own model's files."
        )


def _implausible(total: Cells, units: str) -> Iterator[str]:
    periods = total.periods
    size = np.nan_to_num(np.abs(total.found.change[..., 0])).max(axis=2)
    limit = LARGEST_CHANGE.get(units, np.inf)
    if runs := [f"{periods.models[m]} under {periods.scenarios[s]}" for m, s in np.argwhere(size > limit)]:
        yield (
            f"The change is over {limit} {units} for {joined(runs)}, which a climate seldom gives. Check that the "
            "scenario has the units, the height and the place of its history."
        )


def _unlike_levels(total: Cells) -> Iterator[str]:
    level = total.baseline.mean[:, 0]
    if np.nanmax(level) > UNLIKE_LEVELS * np.nanmin(level):
        low, high = (total.periods.models[n] for n in (np.nanargmin(level), np.nanargmax(level)))
        yield (
            f"In the baseline, {low} makes only {100 * np.nanmin(level) / np.nanmax(level):.0f} % of the energy of "
            f"{high}, which lowers P75 to P99. Give all tasks the same plants, and correct their weather to one "
            "reference."
        )
