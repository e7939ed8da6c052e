"""Where a study's results lie."""

from pathlib import Path

from sunwind.core.files import expand_paths
from sunwind.stages.contract import MAIN
from sunwind.stages.registry import STAGES
from sunwind.study.model import Study

FIT = "fit"
VALIDATION = "work/validation"
METRICS = "metrics.json"
SECTION = "work/section.json"


class Results:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.root = f"results/{study.name}"
        self.logs = f"{self.root}/logs"
        self.report = f"{self.root}/report.html"
        self.part = ".{part}-of-{parts}" if study.execution.tiles > 1 else ""
        self.datasets_section = f"{self.root}/work/datasets.json"

    def log(self, stage: str, name: str) -> str:
        return f"{self.logs}/{stage}/{name}.log"

    def downloaded(self, dataset: str) -> str:
        return f"{self.root}/downloads/{dataset}"

    def ingested(self, dataset: str) -> str:
        return f"{self.root}/datasets/{dataset}.zarr"

    def task_folder(self, stage: str, task: str) -> str:
        return f"{self.root}/{stage}/{task}"

    def task_file(self, task: str, file: str) -> str:
        return f"{self.task_folder(self.study.stage_of[task], task)}/{file}"

    def piece(self, stage: str, store: str) -> str:
        """What a job that goes cell by cell writes: the store itself, or a part of it for `gather` to join."""
        folder = self.task_folder(stage, "{task}")
        return f"{folder}/work/parts/{store}{self.part}.zarr" if self.part else f"{folder}/{store}.zarr"

    def parts(self, stage: str, task: str, store: str) -> list[str]:
        count = self.study.execution.tiles
        return [self.piece(stage, store).format(task=task, part=n + 1, parts=count) for n in range(count)]

    def old_parts(self) -> list[Path]:
        """The parts that runs with another number of `tiles` left."""
        ending = f"-of-{self.study.execution.tiles}.zarr"
        folders = ("*/*/work/parts", "*/*/work/parts/work")  # the second holds the validation's
        parts = (part for folder in folders for part in Path(self.root).glob(f"{folder}/[!.]*-of-*.zarr"))
        return [part for part in parts if not part.name.endswith(ending)]

    def store(self, name: str) -> str:
        """The store of a dataset, of `<task>` or of `<task>.<label>`."""
        if name in self.study.datasets:
            return self.ingested(name)
        task, _, label = name.partition(".")
        return self.task_file(task, f"{label or MAIN}.zarr")

    def own_files(self, name: str) -> list[str]:
        """The user's files that a dataset or a task names."""
        section = self.study.datasets.get(name) or self.study.tasks[name]
        return expand_paths(pattern for _, pattern in section.files())

    def sources(self, dataset: str) -> list[str]:
        spec = self.study.datasets[dataset]
        return [self.downloaded(dataset)] if spec.is_remote else expand_paths(spec.path or ())

    def of_task(self, name: str) -> list[str]:
        """Every result of a task."""
        task = self.study.tasks[name]
        stage = STAGES[self.study.stage_of[name]]
        stores = [*([MAIN, *task.labels()] if stage.apply else []), *([FIT] if stage.fit else [])]
        tables = [f"{label}.csv" for label in task.tables()]
        files = [*(f"{store}.zarr" for store in stores), METRICS, *stage.summary_files, *tables]
        return [self.task_file(name, file) for file in files]

    def of_stage(self, stage: str) -> list[str]:
        return [path for name in getattr(self.study, stage) for path in self.of_task(name)]

    def sections(self) -> list[str]:
        """The tasks that end a chain with its answer, as an ensemble does, open the report."""
        tasks = sorted(self.study.tasks, key=lambda name: self.study.tasks[name].makes_series)
        return [*(self.task_file(task, SECTION) for task in tasks), self.datasets_section]

    def everything(self) -> list[str]:
        stages = (path for stage in STAGES for path in self.of_stage(stage))
        return [*map(self.ingested, self.study.datasets), *stages, self.report]
