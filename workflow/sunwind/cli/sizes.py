"""How large each dataset and each task's result is, found without running anything."""

import tempfile
from pathlib import Path

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.core.kind import HOUR
from sunwind.inputs.ingest.pipeline import outline
from sunwind.stages.contract import MAIN, Size, SizeUnknown
from sunwind.store.reading import open_store, variables_of
from sunwind.study.layout import Results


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
            except SizeUnknown:
                pass
        return self.known[name]

    def _needed(self, name: str) -> Size:
        if (size := self.of(name)) is None:
            raise SizeUnknown
        return size

    def _dataset(self, name: str) -> Size:
        spec, files = self.study.dataset(name), list(map(Path, self.results.sources(name)))
        if spec.is_remote and Path(self.results.ingested(name)).exists():
            return _size_of_store(self.results.ingested(name))
        if spec.is_remote or not all(file.exists() for file in files):
            raise SizeUnknown
        notes: list[str] = []
        with tempfile.TemporaryDirectory(prefix="sunwind-") as scratch:
            found = outline(spec, files, Path(scratch), notes)
        self.notes += [f"{name}: {note}" for note in dict.fromkeys(notes)]
        return Size(*found)

    def _result(self, name: str) -> Size:
        task, _, label = name.partition(".")
        return self.study.tasks[task].size(self._needed, label or MAIN)


def _size_of_store(path: str) -> Size:
    store = open_store(path)
    places, steps, members = places_of(store), store.sizes["time"], store.sizes.get("member", 1)
    a_day = 24 if store.attrs.get("step") == HOUR else 1
    layers = sum(store[name].size for name in variables_of(store)) // (places.size * steps * members)
    return Size(places, max(1, round(steps / a_day)), a_day * layers, members)
