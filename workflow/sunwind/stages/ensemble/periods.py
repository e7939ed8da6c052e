"""Settles the baseline and the horizons, and which runs have enough of their years."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sunwind.core.calendars import CLIMATE_YEARS
from sunwind.core.errors import InputError
from sunwind.stages.ensemble.kernels.change import enough
from sunwind.stages.ensemble.words import joined, models_counted, span

USUAL_HORIZON = 30  # years
NEAR_ENDS = 5  # years: scenarios that end so close together share their default horizon
LONGEST_BREAK = 10  # years that a run may lack and still be one curve
FEW_MODELS = 5  # with fewer, the report warns

Span = tuple[int, int]


@dataclass(frozen=True)
class Periods:
    models: list[str]
    scenarios: list[str]
    year: np.ndarray
    held: np.ndarray  # (model, label, year): the complete years. The first label is the main output
    baseline: Span
    horizons: list[Span]

    def within(self, years: Span) -> np.ndarray:
        return (self.year >= years[0]) & (self.year <= years[1])

    @property
    def baseline_years(self) -> np.ndarray:
        """How many of the baseline's years each model has, in any of its runs."""
        return self.held[..., self.within(self.baseline)].any(axis=1).sum(axis=-1)

    @property
    def has_baseline(self) -> np.ndarray:
        return enough(self.baseline_years, length(self.baseline))

    @property
    def horizon_years(self) -> np.ndarray:
        """How many years there are, as (model, scenario, horizon)."""
        return np.stack([self.held[:, 1:, self.within(years)].sum(axis=-1) for years in self.horizons], -1)

    @property
    def used(self) -> np.ndarray:
        """Whether there is a change, as (model, scenario, horizon)."""
        lengths = np.array([length(years) for years in self.horizons])
        return enough(self.horizon_years, lengths) & self.has_baseline[:, None, None]

    @property
    def continuous(self) -> np.ndarray:
        """Whether each (model, scenario) carries its history on. A time slice does not, nor a variant of it."""
        found = np.zeros((len(self.models), len(self.scenarios)), dtype=bool)
        for m, s in np.ndindex(found.shape):
            history, own = self.held[m, 0], self.held[m, s + 1]
            unbroken = np.diff(self.year[history | own]).max(initial=0) <= LONGEST_BREAK + 1
            found[m, s] = unbroken and (own & ~history).any()
        return found


def length(years: Span) -> int:
    return years[1] - years[0] + 1


def settle(
    models: list[str],
    scenarios: list[str],
    year: np.ndarray,
    held: np.ndarray,
    horizons: Sequence[Sequence[int]] | None,
    baseline: Sequence[int] | None,
) -> Periods:
    """Fill in the defaults, and refuse periods for which no model has a change."""
    present = held[:, 0]
    covers = joined(f"{model} has {_spanned(year[own])}" for model, own in zip(models, present, strict=True))
    if baseline is None:
        shared = year[present[present.any(axis=1)].all(axis=0) & present.any()]
        if not len(shared):
            raise InputError(
                f"the main outputs share no complete year: {covers}. Give them a common period, or set `baseline`."
            )
        baseline = shared[[0, -1]].tolist()
    spans = [(int(first), int(last)) for first, last in horizons or _last_years(year, held[:, 1:])]
    periods = Periods(
        models, scenarios, year, held, (int(baseline[0]), int(baseline[1])), list(dict.fromkeys(spans))
    )
    if not periods.has_baseline.any():
        raise InputError(
            f"no model has two thirds of the baseline {span(periods.baseline)} in complete years: {covers}. "
            "Set `baseline` to years that they have."
        )
    if not spans or not periods.used.any():
        reach = (
            f"{name} has {_spanned(year[held[:, n + 1].any(axis=0)])}" for n, name in enumerate(scenarios)
        )
        raise InputError(
            f"no model has two thirds of any horizon in complete years: {joined(reach)}. "
            "Set `horizons` to years that they have."
        )
    return periods


def _last_years(year: np.ndarray, held: np.ndarray) -> list[Span]:
    """For each scenario, the last years that half of its models have. Of those that nearly coincide, the earliest."""
    own = []
    for runs in held.transpose(1, 0, 2):
        usual = year[runs.sum(axis=0) >= max(runs.any(axis=1).sum() / 2, 1)]
        if len(usual):
            own.append((usual[usual > usual[-1] - USUAL_HORIZON][0], usual[-1]))
    found: list[Span] = []
    for years in sorted(own):
        covered = (
            enough(min(last, years[1]) - years[0] + 1, length((first, last)))
            for first, last in found
            if abs(last - years[1]) < NEAR_ENDS
        )
        if not any(covered):
            found.append(years)
    return found


def _spanned(years: np.ndarray) -> str:
    return span((years[0], years[-1])) if len(years) else "none"


def left_out(periods: Periods) -> list[dict[str, str | None]]:
    """What has no change, and why. A scenario or a horizon of None stands for all."""
    found: list[dict[str, str | None]] = []

    def note(model: str, scenario: str | None, horizon: str | None, reason: str) -> None:
        found.append({"model": model, "scenario": scenario, "horizon": horizon, "reason": reason})

    used = periods.used
    counts = periods.horizon_years
    for m, model in enumerate(periods.models):
        if not periods.held[m].any():
            note(model, None, None, "no complete year at the ensemble's places")
            continue
        if not periods.has_baseline[m]:
            note(
                model,
                None,
                None,
                f"{_only(periods.baseline_years[m])} of the years {span(periods.baseline)}",
            )
            continue
        for s, scenario in enumerate(periods.scenarios):
            if not periods.held[m, s + 1].any():
                note(model, scenario, None, "no such run, or no complete year in it")
                continue
            for h in np.flatnonzero(~used[m, s]):
                years = periods.horizons[h]
                note(model, scenario, span(years), f"{_only(counts[m, s, h])} of its {length(years)} years")
    return found


def _only(count: int) -> str:
    return f"only {count}" if count else "none"


def doubts(periods: Periods) -> Iterator[str]:
    """The warnings about what is left out, incomplete, short or few."""
    yield from _left_out(periods)
    yield from _shortened(periods)
    yield from _incomplete(periods)
    if short := [
        span(years) for years in (periods.baseline, *periods.horizons) if length(years) < CLIMATE_YEARS
    ]:
        yield f"With under {CLIMATE_YEARS} years in {joined(short)}, much of the change is weather, not climate."
    counts = periods.used.sum(axis=0)
    fewest = int(counts[counts > 0].min())
    if fewest == 1:
        alone = (
            f"{periods.scenarios[s]} in {span(periods.horizons[h])}" for s, h in np.argwhere(counts == 1)
        )
        what = joined(alone) if counts.max() > 1 else "each scenario"
        yield f"One model alone has {what}, so the models' spread is unknown there. Add models."
    elif fewest < FEW_MODELS:
        yield (
            f"With as few as {models_counted(fewest)}, a further one would fall outside their range "
            f"{200 / (fewest + 1):.0f} % of the time."
        )


def _left_out(periods: Periods) -> Iterator[str]:
    """Scenarios that lack the same models for the same reason share a sentence."""
    lacking: dict[tuple[str | None, ...], list[str]] = {}
    for entry in left_out(periods):
        lacking.setdefault((entry["scenario"], entry["horizon"], entry["reason"]), []).append(
            str(entry["model"])
        )
    alike: dict[tuple[str | None, ...], list[str]] = {}
    for (scenario, horizon, reason), models in lacking.items():
        who = "every model" if len(models) == len(periods.models) > 1 else joined(models)
        alike.setdefault((horizon, who, reason), []).append(scenario or "the ensemble")
    for key, scenarios in alike.items():
        yield f"Left out of {' in '.join(filter(None, [joined(scenarios), key[0]]))}: {key[1]}, with {key[2]}."


def _shortened(periods: Periods) -> Iterator[str]:
    """A few short histories can cut the years that all share down to a baseline that is mostly weather."""
    years = periods.held[:, 0].sum(axis=-1)
    usual = min(np.median(years), USUAL_HORIZON)
    short = ~enough(years, usual) & periods.has_baseline
    if short.any() and not enough(np.array(length(periods.baseline)), usual):
        yield (
            f"The baseline {span(periods.baseline)} is shorter than most models allow, as is the main output of "
            f"{joined(np.array(periods.models)[short])}. Set a longer `baseline`."
        )


def _incomplete(periods: Periods) -> Iterator[str]:
    names = np.array(periods.models)
    in_baseline = periods.within(periods.baseline)
    own = periods.held[:, 0, in_baseline].sum(axis=-1)
    if (joined_on := periods.has_baseline & (own < periods.baseline_years)).any():
        yield (
            f"The main output of {joined(names[joined_on])} lacks years of the baseline "
            f"{span(periods.baseline)}. They are taken from the first scenario that has them."
        )
    counts = {("the baseline", periods.baseline): periods.baseline_years * periods.has_baseline}
    used = periods.horizon_years * periods.used
    for s, scenario in enumerate(periods.scenarios):
        for h, years in enumerate(periods.horizons):
            counts[scenario, years] = used[:, s, h]
    alike: dict[tuple[Span, str], list[str]] = {}
    for (name, years), count in counts.items():
        if (partly := (count > 0) & (count < length(years))).any():
            which = (f"{model} ({n})" for model, n in zip(names[partly], count[partly], strict=True))
            alike.setdefault((years, joined(which)), []).append(name)
    for (years, models), runs in alike.items():
        yield f"Fewer than the {length(years)} years stand for {joined(runs)} in {span(years)}: {models}."
