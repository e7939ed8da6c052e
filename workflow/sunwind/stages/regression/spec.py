"""The `regression` stage: its keys, the datasets that it takes and makes, and its steps."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictInt, ValidationInfo, field_validator

from sunwind.core.errors import InputError
from sunwind.core.keys import Label, Text, Years, as_list, choice, one_or_more
from sunwind.stages.contract import (
    MAIN,
    Problem,
    Role,
    Size,
    Stage,
    Step,
    StudyView,
    Task,
    labelled,
)
from sunwind.stages.regression.methods import METHODS, ON_DRAWS, draws_problem

ERRORS = ("independent", "ar1", "ma1")

MethodName = Annotated[str, *choice(METHODS, "methods")]
MonthNumber = Annotated[StrictInt, Field(ge=1, le=12)]
MonthGroup = Annotated[list[MonthNumber], Field(min_length=1), one_or_more(MonthNumber)]
Futures = Annotated[
    list[Text] | dict[Text, Text],
    BeforeValidator(
        lambda given: given if isinstance(given, dict) else as_list(given),
        json_schema_input_type=str | list[str] | dict[str, str],
    ),
]


class Regression(Task):
    """Predict a reference from datasets that share its weather, place by place."""

    roles = (
        Role("reference", main=True, companions=True, kriging_error=True),
        Role("predictors", drives=True, companions=True),
    )

    reference: Text
    """The dataset to predict. The output holds its variable, on its places."""
    predictors: Annotated[list[Text], Field(min_length=1), one_or_more(Text)]
    """Datasets on the reference's places, of any variable. Kriged ones bring their uncertainty."""
    method: MethodName = "joint"
    """`joint` allows for the kriging error; `naive` ignores it; `two_step` pools fits to the draws."""
    months: Annotated[list[MonthGroup], Field(min_length=1), one_or_more(MonthGroup)] | None = None
    """Months, or lists of months, that get a fit each, such as `[[12, 1, 2], 7]`. By default each month."""
    harmonics: StrictInt = Field(default=0, ge=0, le=6)
    """How many harmonics of the year to add as seasonal covariates."""
    errors: Annotated[str, *choice(ERRORS, "error models")] = "independent"
    """How the errors of neighbouring days relate: `independent`, `ar1` or `ma1`."""
    train: Years | None = None
    """[first year, last year] to fit on. By default the overlap of reference and predictors."""
    apply: Annotated[dict[Label, Futures], labelled(Futures)] = Field(default_factory=dict)
    """Label: a dataset for each predictor, as a list or as `{predictor: dataset}`. Makes `<task>.<label>`."""
    compare: Annotated[list[MethodName], one_or_more(MethodName)] = Field(default_factory=list)
    """Further methods to score on held-out years. They write no data."""

    @field_validator("predictors")
    @classmethod
    def _distinct(cls, names: list[str], info: ValidationInfo) -> list[str]:
        if len(set(names)) < len(names):
            raise ValueError("a dataset is listed twice. Name each once.")
        if "intercept" in names:
            raise ValueError("'intercept' names the constant term. Rename the dataset.")
        if info.data.get("reference") in names:
            raise ValueError("the reference cannot predict itself. Take it off the list.")
        return names

    @field_validator("months")
    @classmethod
    def _disjoint(cls, groups: list[list[int]] | None) -> Any:
        months = [month for group in groups or () for month in group]
        if len(set(months)) < len(months):
            raise ValueError("a month is listed twice. Put each in one group at most.")
        return groups

    def driving(self, label: str) -> list[str]:
        """The dataset that stands for each predictor, in the predictors' order."""
        given = self.predictors if label == MAIN else self.apply[label]
        if not isinstance(given, dict):
            return given
        return [given[name] for name in dict.fromkeys([*self.predictors, *given]) if name in given]

    def carry_label(self, label: str, datasets: list[str]) -> None:
        self.apply[label] = datasets

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        predictors = [size_of(name) for name in self.driving(label)]
        if len(counts := sorted({size.members for size in predictors} - {1})) > 1:
            raise InputError(
                f"the predictors have different members ({' and '.join(map(str, counts))} of them), so they "
                "cannot be paired. Give all the same `members` or `select`."
            )
        days = min(size.days for size in predictors)
        return Size(size_of(self.reference).places, days, 3, max(size.members for size in predictors))

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        draws = {name.partition(".")[0]: study.kind(name).draws for name in self.predictors}
        kriged = {name: count for name, count in draws.items() if count is not None}
        if problem := draws_problem([self.method, *self.compare], kriged):
            yield "method" if self.method in ON_DRAWS else "compare", problem
        for label, given in self.apply.items():
            if len(given) != len(self.predictors) or (
                isinstance(given, dict) and set(given) != set(self.predictors)
            ):
                yield f"apply.{label}", f"give one dataset for each predictor: {', '.join(self.predictors)}."
            elif isinstance(given, list) and (misplaced := self._misplaced(given)):
                yield f"apply.{label}", misplaced

    def _misplaced(self, given: list[str]) -> str | None:
        """Models of one variable in the wrong order would take each other's coefficients unnoticed."""
        origins = [name.partition(".")[0] for name in self.predictors]
        for name, predictor, origin in zip(given, self.predictors, origins, strict=True):
            if (task := name.partition(".")[0]) != origin and task in origins:
                return (
                    f"'{name}' stands in the place of '{predictor}', but belongs to another predictor. Keep the "
                    f"order {', '.join(self.predictors)}, or write `{{{predictor}: {name}, ...}}` if this is meant."
                )
        return None


STAGE = Stage(
    "regression",
    "a regression at each place",
    Regression,
    fit=Step("sunwind.stages.regression.steps:fit", ignores=("compare",), tiled=True),
    apply=Step("sunwind.stages.regression.steps:apply", ignores=("compare",), tiled=True),
    validate=Step("sunwind.stages.regression.steps:validate", tiled=True),
    summary=Step("sunwind.stages.regression.summary:summary"),
    is_fit=lambda dataset: "coefficient" in dataset,
)
