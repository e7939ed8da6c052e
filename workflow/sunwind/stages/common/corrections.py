"""The keys that all bias corrections of a model share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, PositiveInt

from sunwind.stages.contract import MAIN, Problem, StudyView, Task

SCORED_PLACES = 2500


def _count_or_all(value: Any) -> Any:
    if value != "all" and not (type(value) is int and value > 0):
        raise ValueError(f"give a whole number of places, such as {SCORED_PLACES}, or `all`.")
    return value


ScoredPlaces = Annotated[PositiveInt | Literal["all"], BeforeValidator(_count_or_all)]


class Correction(Task):
    """Each stage declares the keys below itself, with a help text of its own."""

    if TYPE_CHECKING:
        reference: str
        model: str

    def settings(self, label: str = MAIN) -> dict[str, Any]:
        """The model's own past has no change to keep."""
        settings = super().settings(label)
        return settings | {"preserve_trend": settings["preserve_trend"] and label != MAIN}

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        """What a correction is applied to must be a run of its model."""
        is_regridded = study.stage_of.get(self.model) == "regrid"
        regridded = study.tasks[self.model].entries if is_regridded else {}
        label_of = {source: label for label, source in regridded.items()}
        model_is_dataset = self.model.partition(".")[0] not in study.tasks
        for label, dataset in self.entries.items():
            if dataset.startswith(f"{self.reference}.") and model_is_dataset:
                yield (
                    f"apply.{label}",
                    f"'{dataset}' belongs to the reference, but the fit corrects the model, '{self.model}'. "
                    "Swap `reference` and `model`, or name a run of the model.",
                )
            elif dataset in label_of:
                yield (
                    f"apply.{label}",
                    f"the model is regridded, but '{dataset}' is not. Write '{self.model}.{label_of[dataset]}'.",
                )
