"""How large each dataset and each task's result is, found without running anything."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

from sunwind.core.errors import InputError
from sunwind.core.files import expand_paths
from sunwind.core.geometry.places import Places, places_of
from sunwind.inputs.ingest.pipeline import outline
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.sites import read_sites
from sunwind.stages.energy.fleet import farms_table
from sunwind.stages.energy.spec import Energy
from sunwind.stages.regression.spec import Regression
from sunwind.stages.regrid.spec import Regrid
from sunwind.stages.regrid.targets import grid_by_resolution
from sunwind.stages.synthesis.spec import TABLE_PERIOD, Synthesis
from sunwind.store.reading import open_series
from sunwind.study.layout import Results


class Size(NamedTuple):
    places: Places | int  # a bare count where their positions do not matter
    days: int
    layers: int = 1  # members, heights and further variables

    @property
    def cells(self) -> int:
        return self.places if isinstance(self.places, int) else self.places.size

    @property
    def megabytes(self) -> float:
        return 4e-6 * self.cells * self.days * self.layers


class NotYet(Exception):
    """The size depends on files that a job has yet to fetch or make."""


class Sizes:
    """Reading a dataset's coordinates also finds most of what ingest would refuse: that goes to `problems`."""

    def __init__(self, results: Results) -> None:
        self.results, self.study = results, results.study
        self.known: dict[str, Size | None] = {}
        self.problems: list[str] = []
        self.notes: list[str] = []

    def of(self, name: str) -> Size | None:
        if name not in self.known:
            self.known[name] = None
            try:
                self.known[name] = self._dataset(name) if name in self.study.datasets else self._result(name)
            except InputError as error:
                self.problems.append(f"Error in {self.study.describe(name.partition('.')[0])}: {error}")
            except NotYet:
                pass
        return self.known[name]

    def _needed(self, name: str) -> Size:
        if (size := self.of(name)) is None:
            raise NotYet
        return size

    def _dataset(self, name: str) -> Size:
        spec, files = self.study.dataset(name), list(map(Path, self.results.sources(name)))
        if spec.is_remote and Path(self.results.ingested(name)).exists():
            data = open_series(self.results.ingested(name))
            places, days = places_of(data), data.sizes["time"]
            return Size(places, days, data.size // (places.size * days))
        if spec.is_remote or not all(file.exists() for file in files):
            raise NotYet
        notes: list[str] = []
        with tempfile.TemporaryDirectory(prefix="sunwind-") as scratch:
            series = outline(spec, files, Path(scratch), notes)
        self.notes += [f"{name}: {note}" for note in dict.fromkeys(notes)]
        return Size(series.places, len(series.timeline.days), math.prod(series.leading.values()))

    def _result(self, name: str) -> Size:
        own, _, label = name.partition(".")
        task = self.study.tasks[own]
        if isinstance(task, Regression):
            days = min(self._needed(each).days for each in task.datasets_for(label or "data"))
            return Size(self._needed(task.reference).places, days, 3)
        if isinstance(task, Synthesis):
            return self._synthetic(own, task, label)
        read = {need.key: need.dataset for need in self.study.needs(own)}
        data = self._needed(read[f"apply.{label}"] if label else task.main_input() or "")
        if isinstance(task, Regrid):
            return Size(
                self._target(own, task), data.days, 3 + task.members if task.method == "kriging" else 1
            )
        if isinstance(task, Energy):
            farms = task.farms and len(farms_table(self._file(own, "farms")))
            return Size(farms or data.places, data.days, 3)
        return data

    def _file(self, task: str, key: str) -> str:
        return expand_paths([dict(self.study.tasks[task].files())[key]])[0]

    def _target(self, name: str, task: Regrid) -> Places | int:
        if isinstance(task.target, str):
            return self._needed(task.target).places
        if task.target.resolution is None:
            return read_sites(self._file(name, "target.sites"))
        if isinstance(source := self._needed(task.source).places, int):
            raise NotYet
        box = (task.target.region.lat, task.target.region.lon) if task.target.region else None
        return grid_by_resolution(source, task.target.resolution, box)

    def _synthetic(self, name: str, task: Synthesis, label: str) -> Size:
        if "monthly_means" in dict(task.files()):
            like = Size(len(read_table(self._file(name, "monthly_means"))), _days(TABLE_PERIOD))
        else:
            like = self._needed(task.monthly_means or task.reference or "")
        if label:
            return Size(like.places, self._needed(task.apply[label]).days, task.members)
        return Size(like.places, _days(task.period) if task.period else like.days, task.members)


def _days(years: tuple[int, int]) -> int:
    return round(365.2425 * (years[1] - years[0] + 1))
