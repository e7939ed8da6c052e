"""A reference paired with its predictors, and the estimators on one tile of them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import training_years
from sunwind.core.errors import InputError
from sunwind.core.seeding import Key
from sunwind.numerics.training import narrowing
from sunwind.stages.regression.inputs import Predictors, Series, read_predictors
from sunwind.stages.regression.kernels.limits import polar_night
from sunwind.stages.regression.kernels.posterior import (
    QUANTILES,
    SPARE_DAYS,
    Posterior,
    estimate,
    quantiles_of,
)
from sunwind.stages.regression.kernels.sample import Sample, harmonics_of, layout_of, sample_of
from sunwind.stages.regression.kernels.two_step import Pool
from sunwind.stages.regression.kernels.variance import season_of
from sunwind.stages.regression.spec import ERRORS, METHODS, draws_problem
from sunwind.store.notes import warn
from sunwind.store.provenance import by_place
from sunwind.store.tiles import Tile, cells_of

MEMBERS_A_READ = 5

Months = int | Sequence[int | Sequence[int]] | None


def group_name(months: Sequence[int]) -> str:
    return "-".join(map(str, months))


def months_in(group: str) -> list[int]:
    return [int(month) for month in group.split("-")]


class Training:
    """All that follows from the coordinates alone."""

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
        _check_options(predictors, methods, groups, harmonics, errors)
        self.reference = Series("reference", reference)
        self.places, self.errors, self.key = self.reference.places, errors, key
        self.predictors = [
            Series(name, data, self.places, self.reference) for name, data in predictors.items()
        ]
        members = {series.name: series.members for series in self.predictors if series.is_kriged}
        if "two_step" in methods and (problem := draws_problem(members)):
            raise InputError(problem)
        self.members = min(members.values(), default=0)
        spans = {f"predictor '{series.name}'": series.days for series in self.predictors}
        spans = {"reference": self.reference.days, **spans}
        self.years = training_years(spans, train, at_least=1)
        self.warnings = []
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
        self.days, self.dates = days[kept], self.reference.dates[kept]
        self.groups = [group_name(group) for group in groups]
        chosen = (np.isin(self.days.month, group) for group in groups)
        self.layouts = {n: layout_of(self.days, days) for n, days in enumerate(chosen) if days.any()}
        self.seasons = harmonics_of(self.days, harmonics)
        waves = (f"{wave}({n})" for n in range(1, harmonics + 1) for wave in ("cos", "sin"))
        self.terms = ["intercept", *predictors, *waves]
        self.alike = [n for n, each in enumerate(self.predictors) if each.variable == self.reference.variable]
        if self.years[0] == self.years[1]:
            self.warnings.append("With one training year none can be held out, so there are no scores.")

    def _paired(self, series: Series, wanted: np.ndarray) -> np.ndarray:
        """Which of the reference's days a predictor has. The `wanted` ones that it lacks are warned of."""
        paired = np.isin(self.reference.dates, series.dates)
        if lacking := (wanted & ~paired).sum():
            self.warnings.append(
                f"'{series.name}' lacks {lacking:,} of the reference's {wanted.sum():,} days in the training years, "
                "which are left out of the fit."
            )
        return paired

    @property
    def reference_errors(self) -> dict[str, np.ndarray]:
        """By cell: the `predictive_sd` and `kriging_sd` of a reference that is itself regressed or kriged."""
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
        names = {"group": self.groups, "term": self.terms, **more}
        coords = {dim: np.array(labels, dtype=object) for dim, labels in names.items()}
        result.coords.update(coords | {"quantile": np.array(QUANTILES)})
        result.attrs.update(variable=self.reference.variable, errors=self.errors, train=list(self.years))
        for message in self.warnings:
            warn(result, message)


def _check_options(
    predictors: Predictors, methods: Sequence[str], groups: list[list[int]], harmonics: int, errors: str
) -> None:
    if unknown := set(methods) - set(METHODS):
        raise InputError(f"'{unknown.pop()}' is no regression method. Use {', '.join(METHODS)}.")
    if errors not in ERRORS:
        raise InputError(f"'{errors}' is no error model. Use {', '.join(ERRORS)}.")
    if harmonics < 0:
        raise InputError("`harmonics` counts waves, so it must be 0 or more.")
    if not isinstance(predictors, Mapping) or isinstance(predictors, xr.Dataset):
        raise InputError("give the predictors by name, such as {'model': data}.")
    if not predictors or "intercept" in predictors:
        raise InputError("give at least one predictor, and name none 'intercept'.")
    months = [month for group in groups for month in group]
    if not all(groups) or len(set(months) & set(range(1, 13))) < len(months):
        raise InputError("`months` takes the numbers 1 to 12, each once at most.")


class TrainingTile:
    def __init__(self, training: Training, tile: Tile) -> None:
        self.training, self.cells = training, cells_of(tile, training.places.shape).ravel()
        self.y = training.reference.read(self.cells, training.dates)
        self.y = np.where(np.isinf(self.y), np.nan, self.y)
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
        """Its days have no error, and would narrow the others' intervals. They stay where a fit needs them."""
        lit = np.isfinite(self.y + self.x.sum(axis=0)) & ~self.night
        for layout in self.training.layouts.values():
            days = layout.position[layout.used]
            # Twice the least, so that a year can still be held out.
            enough = lit[:, days].sum(axis=1) >= 2 * (len(self.training.terms) + SPARE_DAYS)
            self.y[:, days] = np.where(self.night[:, days] & enough[:, None], np.nan, self.y[:, days])

    def is_dark(self, group: int) -> np.ndarray:
        """By cell: whether the sun never rises in a month group."""
        return np.asarray(self.training.layouts[group].spread(self.night).all(axis=(1, 2)))

    def sample(self, group: int) -> Sample:
        training = self.training
        return sample_of(
            training.layouts[group], self.y, self.x, self.variance, training.seasons, self.season[group]
        )

    def fits(
        self, methods: Sequence[str], folds: bool
    ) -> Iterator[tuple[int, Sample, list[tuple[Posterior, np.ndarray]]]]:
        """For each group with days: its number, its sample, and each method's posterior and quantiles."""
        training = self.training
        pools = self._pools(folds) if "two_step" in methods else {}
        for group in training.layouts:
            sample, found = self.sample(group), []
            for method in methods:
                if method == "two_step":
                    found.append((pools[group].posterior(), pools[group].quantiles(self._keys(group))))
                else:
                    posterior = estimate(sample, training.errors, method == "joint", folds)
                    found.append((posterior, quantiles_of(posterior)))
            yield group, sample, found

    def _keys(self, group: int) -> list[Key]:
        training = self.training
        lat, lon = training.places.lat[self.cells], training.places.lon[self.cells]
        return [
            (
                *training.key,
                "posterior",
                training.groups[group],
                round(1e4 * north),
                round(1e4 * (east % 360)),
            )
            for north, east in zip(lat, lon, strict=True)
        ]

    def _pools(self, folds: bool) -> dict[int, Pool]:
        training = self.training
        pools = {group: Pool() for group in training.layouts}
        for x in self._members():
            for group, pool in pools.items():
                # Members are exchangeable, so the first one's eta and error season serve all.
                first = pool.first if pool.members else None
                sample = sample_of(
                    training.layouts[group], self.y, x, None, training.seasons, self.season[group]
                )
                pool.add(estimate(sample, training.errors, False, folds, first))
        return pools

    def _members(self) -> Iterator[np.ndarray]:
        training, missing = self.training, np.isnan(self.x)
        for start in range(0, training.members, MEMBERS_A_READ):
            some = slice(start, min(start + MEMBERS_A_READ, training.members))
            draws = [
                series.read(self.cells, training.dates, "_draws", some) if series.is_kriged else None
                for series in training.predictors
            ]
            for member in range(some.stop - start):
                x = [mean if own is None else own[member] for mean, own in zip(self.x, draws, strict=True)]
                yield np.where(missing, np.nan, x)
