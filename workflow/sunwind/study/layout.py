"""Where a study's results lie."""

from sunwind.core.files import expand_paths
from sunwind.runtime.sizing import MEGABYTES_A_THREAD, megabytes
from sunwind.study.model import STAGES, Study

TILED = ("regrid", "regression", "radiation", "energy")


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

    def piece(self, stage: str, store: str) -> str:
        """What a job that goes cell by cell writes: the store itself, or a part of it for `gather` to join."""
        folder = self.task_folder(stage, "{task}")
        return f"{folder}/work/parts/{store}{self.part}.zarr" if self.part else f"{folder}/{store}.zarr"

    def parts(self, stage: str, task: str, store: str) -> list[str]:
        count = self.study.execution.tiles
        return [self.piece(stage, store).format(task=task, part=n + 1, parts=count) for n in range(count)]

    def store(self, name: str) -> str:
        """The store of a dataset, of `<task>` or of `<task>.<label>`."""
        if name in self.study.datasets:
            return self.ingested(name)
        task, _, label = name.partition(".")
        return f"{self.task_folder(self.study.stage_of[task], task)}/{label or 'data'}.zarr"

    def own_files(self, name: str) -> list[str]:
        """The user's files that a dataset or a task names."""
        section = self.study.datasets.get(name) or self.study.tasks[name]
        return expand_paths(pattern for _, pattern in section.files())

    def sources(self, dataset: str) -> list[str]:
        spec = self.study.datasets[dataset]
        return [self.downloaded(dataset)] if spec.is_remote else expand_paths(spec.path or ())

    def is_small(self) -> bool:
        """Whether ingest and the summaries take less time than a cluster takes to start a job."""
        if any(dataset.is_remote for dataset in self.study.datasets.values()):
            return False
        return (
            megabytes(file for name in self.study.datasets for file in self.own_files(name))
            < MEGABYTES_A_THREAD
        )

    def of_stage(self, stage: str) -> list[str]:
        paths = []
        for name, task in getattr(self.study, stage).items():
            stores = [f"{store}.zarr" for store in ("data", "fit", *task.labels())]
            paths += [
                f"{self.task_folder(stage, name)}/{file}"
                for file in (*stores, "metrics.json", *task.written_files())
            ]
        return paths

    def sections(self) -> list[str]:
        folders = (self.task_folder(stage, task) for task, stage in self.study.stage_of.items())
        return [*(f"{folder}/work/section.json" for folder in folders), self.datasets_section]

    def everything(self) -> list[str]:
        stages = (path for stage in STAGES for path in self.of_stage(stage))
        return [*map(self.ingested, self.study.datasets), *stages, self.report]
