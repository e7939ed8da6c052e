"""The keys of a task under `regression`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictInt, ValidationInfo, field_validator

from sunwind.core.keys import Label, Text, Years, as_list, choice, one_or_more
from sunwind.stages.contract import Need, Task
from sunwind.stages.regrid.spec import Regrid

METHODS = ("joint", "naive", "two_step")
ERRORS = ("independent", "ar1", "ma1")

Method = Annotated[str, *choice(METHODS, "methods")]
Month = Annotated[StrictInt, Field(ge=1, le=12)]
Group = Annotated[list[Month], Field(min_length=1), one_or_more(Month)]
Futures = Annotated[
    list[Text] | dict[Text, Text],
    BeforeValidator(
        lambda given: given if isinstance(given, dict) else as_list(given),
        json_schema_input_type=str | list[str] | dict[str, str],
    ),
]


class Regression(Task):
    """Predict a reference from datasets that share its weather, place by place."""

    reference: Text
    """The dataset to predict. The output holds its variable, on its places."""
    predictors: Annotated[list[Text], Field(min_length=1), one_or_more(Text)]
    """Datasets on the reference's places, of any variable. Kriged ones bring their uncertainty."""
    method: Method = "joint"
    """`joint` allows for the kriging error; `naive` ignores it; `two_step` pools fits to the draws."""
    months: Annotated[list[Group], Field(min_length=1), one_or_more(Group)] | None = None
    """Months, or lists of months, that get a fit each, such as `[[12, 1, 2], 7]`. By default each month."""
    harmonics: StrictInt = Field(default=0, ge=0, le=6)
    """How many harmonics of the year to add as seasonal covariates."""
    errors: Annotated[str, *choice(ERRORS, "error models")] = "independent"
    """How the errors of neighbouring days relate: `independent`, `ar1` or `ma1`."""
    train: Years | None = None
    """[first year, last year] to fit on. By default the overlap of reference and predictors."""
    apply: dict[Label, Futures] = Field(default_factory=dict)
    """Label: a dataset for each predictor, as a list or as `{predictor: dataset}`. Makes `<task>.<label>`."""
    compare: Annotated[list[Method], one_or_more(Method)] = Field(default_factory=list)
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

    def main_input(self) -> str:
        return self.reference

    def datasets_for(self, label: str) -> list[str]:
        """What stands for each predictor, in their order, in the output `label`."""
        given = self.predictors if label == "data" else self.apply[label]
        return [given[name] for name in self.predictors] if isinstance(given, dict) else given

    def needs(self, variable: str) -> Iterator[Need]:
        yield Need("reference", self.reference)
        yield from (Need("predictors", name) for name in self.predictors)
        for label, given in self.apply.items():
            names = given.values() if isinstance(given, dict) else given
            yield from (Need(f"apply.{label}", name) for name in names)

    def problems(self, variable: str) -> Iterator[tuple[str, str]]:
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

    def missing_draws(self, regrids: Mapping[str, Regrid]) -> str | None:
        """Why `two_step` cannot run on what these regrid tasks make."""
        if "two_step" not in (self.method, *self.compare):
            return None
        tasks = [name.partition(".")[0] for name in self.predictors]
        kriged = [name for name in tasks if name in regrids and regrids[name].method == "kriging"]
        return draws_problem({name: regrids[name].members for name in kriged})


def draws_problem(members: Mapping[str, int]) -> str | None:
    """What keeps `two_step` from running, given the number of draws of each kriged predictor."""
    if not members:
        return "two_step needs draws, and no predictor is kriged. Use a `regrid` task with `members: 100`."
    if few := [name for name, count in members.items() if count < 2]:
        return f"two_step needs draws of '{few[0]}'. Set `members: 100` in its regrid task."
    return None
