"""What the function of a step is given. It knows neither Snakemake nor where results lie."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.kind import HOUR
from sunwind.stages.common.members import one_member
from sunwind.stages.common.preparing import in_days, is_hourly, utc_offset_of, with_utc_offset
from sunwind.store.provenance import with_kriging_error
from sunwind.store.reading import main_series, only_variable, open_store

DRIVING = "data"  # the role of whatever an `apply` job is applied to, and the label of the main output


class Input(NamedTuple):
    """One dataset under a role, and what the role needs of it."""

    name: str
    path: str
    variable: str | None  # None where only the places are needed
    keeps_hours: bool
    members: str  # as in `Role`
    kriging_error: bool

    def open(self) -> xr.Dataset:
        """With all its members."""
        store = open_store(self.path)
        if self.variable is None:
            return store
        store = only_variable(store, self.variable)
        if self.keeps_hours and is_hourly(store):
            store = store.assign({self.variable: store[self.variable].assign_attrs(step=HOUR)})
        return with_utc_offset(store if self.keeps_hours else in_days(store), utc_offset_of(store))


@dataclass(frozen=True)
class Job:
    name: str  # the task's
    seed: int
    settings: dict[str, Any]  # the task's keys, without those that the step ignores
    inputs: Mapping[str, Sequence[Input]] = field(default_factory=dict)  # by role
    files: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the user's, by key
    fit_path: str | None = None
    member: Hashable | None = None  # the member that is being applied
    # Only a summary has the rest.
    about: str = ""  # a line on what the task is
    validation_path: str | None = None
    result_paths: Mapping[str, str] = field(default_factory=dict)  # by label, the main output first
    upstream_metrics: Mapping[str, str] = field(default_factory=dict)  # by a task's description
    outputs: Mapping[str, str] = field(default_factory=dict)  # the paths of the stage's `summary_files`

    def stores(self, role: str) -> list[xr.Dataset]:
        """The datasets under a role, each with just the variable, the step and the members that the role takes."""
        stores = []
        for given in self.inputs[role]:
            store = given.open()
            if given.members == "mapped" or self.member is not None:
                store = one_member(store, self.member)
            stores.append(with_kriging_error(store) if given.kriging_error else store)
        return stores

    def store(self, role: str) -> xr.Dataset:
        """The dataset of a role that names one."""
        return self.stores(role)[0]

    def series(self, role: str) -> xr.DataArray:
        """The variable itself, without companions such as its standard deviation."""
        return main_series(self.store(role))

    def variables(self, role: str) -> dict[str, xr.DataArray]:
        """Each variable under a role that takes several. There are none if the task leaves the role out."""
        stores = self.stores(role) if role in self.inputs else []
        return {store.attrs["variable"]: main_series(store) for store in stores}

    def series_if_any(self, role: str) -> xr.DataArray | None:
        return self.series(role) if role in self.inputs else None

    def file(self, key: str) -> str:
        """The one file of the user's under a key."""
        if len(found := self.files[key]) > 1:
            raise InputError(f"`{key}` matches {len(found)} files. Name one.")
        return found[0]

    def fit(self) -> xr.Dataset:
        return open_store(str(self.fit_path))

    def validation(self) -> xr.Dataset:
        return open_store(str(self.validation_path))

    def result(self, label: str = DRIVING, all_members: bool = False) -> xr.Dataset:
        """An output of the task; by default only its first member."""
        store = open_store(self.result_paths[label])
        return store if all_members else one_member(store)

    @property
    def labels(self) -> list[str]:
        return [label for label in self.result_paths if label != DRIVING]

    def projections(self) -> dict[str, xr.Dataset]:
        """The output of each entry of `apply`."""
        return {label: self.result(label) for label in self.labels}

    def future(self, label: str) -> xr.Dataset:
        """What went into an entry of `apply`."""
        return self.store(f"apply.{label}")

    def upstream_cautions(self) -> dict[str, list[str]]:
        """The cautions of the tasks upstream that the stage heeds, by a description of each."""
        return {
            task: json.loads(Path(path).read_text(encoding="utf-8")).get("cautions", [])
            for task, path in self.upstream_metrics.items()
        }
