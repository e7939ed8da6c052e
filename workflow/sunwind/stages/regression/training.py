"""A reference paired with its predictors, as a whole and on one tile."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import training_years
from sunwind.core.errors import InputError
from sunwind.core.seeding import Key
from sunwind.numerics.training import narrowing
from sunwind.stages.regression.kernels.limits import polar_night
from sunwind.stages.regression.kernels.posterior import (
    QUANTILES,
    SPARE_DAYS,
)
from sunwind.stages.regression.kernels.sample import Sample, harmonics_of, layout_of, sample_of
from sunwind.stages.regression.kernels.variance import season_of
from sunwind.stages.regression.methods import ON_DRAWS, draws_problem, load_method
from sunwind.stages.regression.methods.contract import GroupFit
from sunwind.stages.regression.pairing import Predictors, RegressionVariable, read_predictors
from sunwind.store.notes import warn
from sunwind.store.provenance import by_place
from sunwind.store.tiles import Tile, cells_of

INHERITED = ("reference_years", "model_years")  # from a reference that is itself a result

Months = int | Sequence[int | Sequence[int]] | None


def group_name(months: Sequence[int]) -> str:
    return "-".join(map(str, months))


def months_in(group: str) -> list[int]:
    return [int(month) for month in group.split("-")]


class Training:
    """The days, month groups and terms of a regression, which follow from the coordinates alone."""

    def __init__(
        self,
        reference: xr.DataArray | xr.Dataset,
        predictors: Predictors,
        methods: Sequence[str],
        train: tuple[int, int] | None,
        months: Months,
        harmonics: int,
        errors: str,
        key: Key,
    ) -> None:
        months = [months] if isinstance(months, int) else months
        groups = [np.atleast_1d(group).tolist() for group in months or range(1, 13)]
        _check_arguments(predictors, groups)
        self.reference = RegressionVariable("reference", reference)
        self.places = self.reference.reader.places
        self.errors = errors
        self.key = key
        self.predictors = [
            RegressionVariable(name, data, self.places, self.reference) for name, data in predictors.items()
        ]
        draws = {series.name: series.draws for series in self.predictors if series.can_be_drawn}
        if problem := draws_problem(methods, draws):
            raise InputError(problem)
        self.draws = min(draws.values(), default=0)
        spans = {f"predictor '{series.name}'": series.days for series in self.predictors}
        spans = {"reference": self.reference.days, **spans}
        self.years = training_years(spans, train, at_least=1)
        self.warnings = [
            f"{method} takes '{series.name}' as exact, since its kriging error comes without draws. "
            "Krige it to the reference's places in one task."
            for method in methods
            for series in self.predictors
            if method in ON_DRAWS and series.is_kriged and not series.can_be_drawn
        ]
        # A short period is no fault here, as the predictors bring the weather of the other years.
        self.warnings += narrowing(train, self.years, spans)
        days = self.reference.days
        kept = days.within(self.years) & np.isin(days.month, np.concatenate(groups))
        for series in self.predictors:
            if series.dates is not self.reference.dates:
                kept &= self._paired(series, kept)
        if not kept.any():
            raise InputError(
                "the reference and the predictors share no day to fit on. Check `train`, `months` and each `period`."
            )
        self.days = days[kept]
        self.dates = self.reference.dates[kept]
        self.groups = [group_name(group) for group in groups]
        chosen = (np.isin(self.days.month, group) for group in groups)
        self.layouts = {n: layout_of(self.days, days) for n, days in enumerate(chosen) if days.any()}
        self.seasons = harmonics_of(self.days, harmonics)
        waves = (f"{wave}({n})" for n in range(1, harmonics + 1) for wave in ("cos", "sin"))
        self.terms = ["intercept", *predictors, *waves]
        self.alike = [n for n, each in enumerate(self.predictors) if each.variable == self.reference.variable]
        if self.years[0] == self.years[1]:
            self.warnings.append("With one training year none can be held out, so there are no scores.")

    def _paired(self, series: RegressionVariable, wanted: np.ndarray) -> np.ndarray:
        """Mark the reference's days that a predictor has, and warn of the `wanted` ones that it lacks."""
        paired = np.isin(self.reference.dates, series.dates)
        if lacking := (wanted & ~paired).sum():
            self.warnings.append(
                f"'{series.name}' lacks {lacking:,} of the reference's {wanted.sum():,} days in the training years, "
                "which are left out of the fit."
            )
        return paired

    @property
    def reference_errors(self) -> dict[str, np.ndarray]:
        """Each cell's `predictive_sd` and `kriging_sd`, for a reference that is itself regressed or kriged."""
        data = self.reference.data
        # Coordinates pass to any array that a prediction masks. Attributes do not, so they tell whose these are.
        if "predictive_sd" in data.coords and "weather_correlation" not in data.attrs:
            return {}
        found = {name: by_place(data, name) for name in ("predictive_sd", "kriging_sd")}
        return {name: values for name, values in found.items() if values is not None}

    @property
    def coefficient_sizes(self) -> dict[str, int]:
        return {"quantile": len(QUANTILES), "group": len(self.groups), "term": len(self.terms)}

    def label(self, result: xr.Dataset, **more: Sequence[str]) -> None:
        """Give a fit or a validation its coordinates, attributes and warnings."""
        names = {"group": self.groups, "term": self.terms, **more}
        coords = {dim: np.array(labels, dtype=object) for dim, labels in names.items()}
        result.coords.update(coords | {"quantile": np.array(QUANTILES)})
        result.attrs.update(variable=self.reference.variable, errors=self.errors, train=list(self.years))
        for message in self.warnings:
            warn(result, message)


def _check_arguments(predictors: Predictors, groups: list[list[int]]) -> None:
    """From Python, the keys' own rules do not see the predictors' names, nor months within arrays."""
    if not predictors or "intercept" in predictors:
        raise InputError("give at least one predictor, and name none 'intercept'.")
    months = [month for group in groups for month in group]
    if not all(groups) or len(set(months) & set(range(1, 13))) < len(months):
        raise InputError("`months` takes the numbers 1 to 12, each once at most.")


class TrainingTile:
    """The training days of one tile: the reference `y` as (cell, day), and the predictors `x`."""

    def __init__(self, training: Training, tile: Tile) -> None:
        self.training = training
        self.cells = cells_of(tile, training.places.shape).ravel()
        self.y = training.reference.on_dates(self.cells, training.dates)
        self.x, self.variance = read_predictors(training.predictors, self.cells, training.dates)
        self.unpaired = (np.isfinite(self.y) & np.isnan(self.x).any(axis=0)).sum(axis=1)
        variable = training.reference.variable
        lat = training.places.lat[self.cells]
        self.night = polar_night(variable, training.days, lat)
        self.season = {
            group: season_of(variable, training.days, layout.position, lat)
            for group, layout in training.layouts.items()
        }
        if self.night.any():
            self._drop_the_night()

    def _drop_the_night(self) -> None:
        """Days of polar night have no error, and would narrow the intervals. They stay where a fit needs them."""
        lit = np.isfinite(self.y + self.x.sum(axis=0)) & ~self.night
        for layout in self.training.layouts.values():
            days = layout.position[layout.used]
            # Twice the least, so that a year can still be held out.
            enough = lit[:, days].sum(axis=1) >= 2 * (len(self.training.terms) + SPARE_DAYS)
            self.y[:, days] = np.where(self.night[:, days] & enough[:, None], np.nan, self.y[:, days])

    def is_dark(self, group: int) -> np.ndarray:
        """Mark the cells at which the sun never rises in a month group."""
        return np.asarray(self.training.layouts[group].spread(self.night).all(axis=(1, 2)))

    def sample(self, group: int) -> Sample:
        training = self.training
        return sample_of(
            training.layouts[group], self.y, self.x, self.variance, training.seasons, self.season[group]
        )

    def fits(self, methods: Sequence[str], folds: bool) -> Iterator[tuple[int, Sample, list[GroupFit]]]:
        """Yield the number of each month group that has days, its sample, and each method's fit to it."""
        estimators = [load_method(name).estimator(self, folds) for name in methods]
        for group in self.training.layouts:
            sample = self.sample(group)
            yield group, sample, [estimator(group, sample) for estimator in estimators]
