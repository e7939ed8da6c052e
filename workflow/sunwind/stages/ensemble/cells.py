"""Every figure of an outlook for some cells, from their annual means. The total is described as one more cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from sunwind.core.units import MWH_A_KW_YEAR
from sunwind.numerics.exceedance import HORIZONS, LEVELS, level_name
from sunwind.stages.ensemble.kernels import gaps, levels, partition
from sunwind.stages.ensemble.kernels.change import (
    Change,
    Climate,
    change_between,
    climate,
    consensus,
    departure,
)
from sunwind.stages.ensemble.periods import Periods, Span, length


@dataclass(frozen=True)
class Plants:
    """What the levels of plants need besides their energy."""

    reference_years: np.ndarray  # behind each model, or NaN
    stated: Mapping[str, float] = field(default_factory=dict)  # standard deviations, as shares of energy
    ageing: Mapping[int, float] = field(default_factory=dict)  # the mean of so many years, over the first


class Cells:
    """`annual` is (model, label, member, year, cell), and the first label is the main output."""

    def __init__(self, annual: np.ndarray, periods: Periods, relative: bool) -> None:
        self.annual = annual
        self.periods = periods
        self.relative = relative
        self.means = gaps.mean(annual, axis=2)
        self.in_baseline = periods.within(periods.baseline)
        self.baseline = self._climate(self._baseline_years(), periods.baseline)
        self.futures = [
            self._climate(annual[:, 1:, :, periods.within(years)], years) for years in periods.horizons
        ]
        before = Climate(*(figure[:, None] for figure in self.baseline))
        changes = [change_between(before, after, relative) for after in self.futures]
        found = Change(*(np.stack(figures, axis=2) for figures in zip(*changes, strict=True)))
        # As (model, scenario, horizon, cell).
        known = np.isfinite(found.change)
        self.found = found._replace(
            error=np.where(known, found.error, np.nan), blur=np.where(known, found.blur, np.nan)
        )

    def _climate(self, annual: np.ndarray, years: Span) -> Climate:
        return climate(annual, self.periods.year[self.periods.within(years)], length(years))

    def _baseline_years(self) -> np.ndarray:
        """As (model, member, year, cell): each year from the first of a model's runs that has it."""
        first = self.periods.held[..., self.in_baseline].argmax(axis=1)
        return np.take_along_axis(self.annual[:, :, :, self.in_baseline], first[:, None, None, :, None], 1)[
            :, 0
        ]

    def is_complete(self) -> np.ndarray:
        """Whether each cell has every period that is used of any model."""
        known = np.stack([np.isfinite(after.mean + self.baseline.mean[:, None]) for after in self.futures], 2)
        return known[self.periods.used].all(axis=0)

    def departures(self, member: int | None = None) -> np.ndarray:
        """Each year of a member, or of their mean, against its model's baseline, as (model, label, year, cell)."""
        values = self.means if member is None else self.annual[:, :, member]
        return departure(values, self.baseline.mean[:, None, None], self.relative)

    def runs(self, member: int | None = None) -> np.ndarray:
        """The departures of each scenario after those of its history, as (model, scenario, year, cell)."""
        departures = self.departures(member)
        history = departures[:, :1]
        scenarios = departures[:, 1:]
        of_history = np.isnan(scenarios) | (np.isfinite(history) & self.in_baseline[:, None])
        there = self.periods.held[:, 1:, :, None].any(axis=2, keepdims=True)
        return np.where(there, np.where(of_history, history, scenarios), np.nan)

    def variances(self) -> np.ndarray:
        """The parts of the variance over the models and scenarios of each horizon, as (part, horizon, year, cell)."""
        periods = self.periods
        runs = self.runs()
        smooth = partition.smoothed(runs, periods.year)
        if self.annual.shape[2] > 1:
            runs = self.runs(member=0)
        found = np.full((len(partition.PARTS), len(periods.horizons), *runs.shape[2:]), np.nan)
        known: dict[str, np.ndarray] = {}
        for h, years in enumerate(periods.horizons):
            models, scenarios = partition.complete_block(periods.used[..., h])
            if not len(models):
                continue
            block = np.ix_(models, scenarios)
            if not periods.continuous[block].all():
                # In the baseline's own years a scenario may share its weather, which then cannot be told apart.
                if not (periods.within(years) & self.in_baseline).any():
                    found[:, h, periods.within(years)] = self._slices(block, h)[:, None]
                continue
            if (key := str(block)) not in known:
                known[key] = partition.hawkins_sutton(
                    runs[block], smooth[block], periods.year, self.in_baseline
                )
            found[:, h] = known[key]
        return found

    def _slices(self, block: tuple[np.ndarray, ...], h: int) -> np.ndarray:
        after = self.futures[h]
        scale = gaps.ratio(np.array(100), self.baseline.mean[:, None]) ** 2 if self.relative else 1
        decades = self.periods.horizon_years[..., h, None] / partition.DECADE
        parts = (
            self.found.change[:, :, h],
            self.found.blur[:, :, h] ** 2,
            after.blur * scale,
            after.variance * scale * decades,
        )
        return partition.of_slices(*(part[block] for part in parts))

    def figures(self) -> dict[str, np.ndarray]:
        """What the models say together, each as (scenario, horizon, cell)."""
        figures = consensus(self.found)
        variances = self.variances()
        spans = enumerate(self.periods.horizons)
        parts = np.stack([gaps.mean(variances[:, h, self.periods.within(years)], 1) for h, years in spans], 1)
        for name, share in zip(partition.PARTS, gaps.ratio(parts, parts.sum(axis=0)), strict=True):
            figures[f"{name}_share"] = np.broadcast_to(share, figures["median"].shape)
        return figures

    def predictions(self, plants: Plants, at: tuple[int, int] | None) -> dict[int, levels.Prediction]:
        """In MWh a year, by the years averaged: at the positions of a scenario and a horizon, or in the baseline."""
        periods = self.periods
        if at is None:
            found = None
            within = self.in_baseline
            power = self._baseline_years()
        else:
            found = Change(*(figure[:, at[0], at[1]] for figure in self.found))
            within = periods.within(periods.horizons[at[1]])
            power = self.annual[:, at[0] + 1][:, :, within]
        record = levels.relative_variability(power, periods.year[within])
        energy = self.baseline.mean * MWH_A_KW_YEAR
        return {
            years: levels.predict(energy, found, record, years, plants.reference_years, plants.stated)
            for years in HORIZONS
        }

    def energies(self, plants: Plants) -> dict[str, np.ndarray]:
        """The exceedance levels and the models' part in one year's budget, each as (scenario, horizon, cell)."""
        shape = self.found.change.shape[1:]
        columns: dict[str, np.ndarray] = {}
        present = exceedance_levels(self.predictions(plants, None), plants)
        for at in map(tuple, np.argwhere(self.periods.used.any(axis=0))):
            predictions = self.predictions(plants, at)
            sources = predictions[1].sources()
            own = {
                **{f"baseline_{name}": present[name] for name in ("p50_mwh", "p90_mwh")},
                **exceedance_levels(predictions, plants),
                **{f"sd_{name}_mwh": sources[name] for name in ("years", "models", "levels")},
            }
            for name, values in own.items():
                columns.setdefault(name, np.full(shape, np.nan))[at] = values
        return columns


def exceedance_levels(predictions: Mapping[int, levels.Prediction], plants: Plants) -> dict[str, np.ndarray]:
    """P50 to P99, under the names that energy.csv has for them."""
    return {
        level_name(percent, years): prediction.level(percent) * plants.ageing.get(years, 1)
        for years, prediction in predictions.items()
        for percent in LEVELS
    }
