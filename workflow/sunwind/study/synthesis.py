"""The keys of a task under `synthesis`."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import Field

from sunwind.study.base import Label, Need, Task, Text, Years, choice

FIELDS = ("psl", "zg")
OWN_KEYS = {
    "circulation": (
        *("circulation", "catalogue", "catalogue_column", "types", "harmonics", "estimator"),
        *("sequence", "model", "apply"),
    ),
    "clearness": (),
}


class Synthesis(Task):
    """Generate synthetic daily shortwave radiation at many sites."""

    not_for_fit: ClassVar[frozenset[str]] = Task.not_for_fit | {
        "members",
        "period",
        "sequence",
        "model",
        "csv",
    }

    method: Annotated[str, *choice(OWN_KEYS, "methods")]
    """`circulation`, from daily records and weather types; or `clearness`, from monthly means alone."""
    members: int = Field(default=1, ge=1, le=10_000)
    """How many independent series to make."""
    period: Years | None = None
    """[first year, last year] to generate. For `circulation`, by default the training years."""
    csv: bool = True
    """Whether to write each result as CSV too."""
    reference: Text | None = None
    """Daily records of rsds. `circulation` is fitted to them, and makes series at their places."""
    train: Years | None = None
    """[first year, last year] of the records to fit on. By default all."""
    circulation: Text | None = None
    """For `circulation`: the dataset of psl or zg to find types in."""
    catalogue: Text | None = None
    """For `circulation`, in place of that: a table with a date and a type a row."""
    catalogue_column: Text | None = None
    """The column of the types, where it cannot be told."""
    types: int = Field(default=9, ge=1, le=40)
    """For `circulation`: the number of types in each half-year."""
    harmonics: int = Field(default=4, ge=0, le=12)
    """For `circulation`: the number of harmonics in the annual cycles."""
    estimator: Annotated[str, *choice(("normal_scores", "indicators"), "estimators")] = "normal_scores"
    """For `circulation`: correlations from `normal_scores`, or from `indicators` of being above the median."""
    sequence: Annotated[str, *choice(("observed", "markov"), "sequences")] | None = None
    """For `circulation`: the `observed` types, or a `markov` chain of them. By default a chain if `period` is given."""
    apply: dict[Label, Text] = Field(default_factory=dict)
    """For `circulation`. Label: a climate model's fields, whose types drive the dataset `<task>.<label>`."""
    model: Text | None = None
    """That model's historical fields. With them, a change in its mean circulation carries into `apply`."""

    def main_input(self) -> None:
        return None

    def output_variable(self, variable: str) -> str:
        return "rsds"

    def needs(self, variable: str) -> Iterator[Need]:
        if self.reference:
            yield Need("reference", self.reference, ("rsds",))
        fields = {"circulation": self.circulation, "model": self.model}
        fields |= {f"apply.{label}": dataset for label, dataset in self.apply.items()}
        yield from (Need(key, dataset, FIELDS) for key, dataset in fields.items() if dataset)

    def problems(self, variable: str) -> Iterator[tuple[str, str]]:
        for method, keys in OWN_KEYS.items():
            if method != self.method:
                yield from (
                    (key, f"this is for `method: {method}`. Remove it.")
                    for key in keys
                    if key in self.model_fields_set
                )
        if self.method == "circulation":
            if self.reference is None:
                yield "reference", "`circulation` needs daily records to fit to. Name their dataset."
            if (self.circulation is None) == (self.catalogue is None):
                yield "circulation", "give exactly one of `circulation` and `catalogue`."
            elif self.catalogue and self.apply:
                yield (
                    "apply",
                    "a model's fields can be assigned only to types found in fields. Use `circulation`.",
                )

    def files(self) -> Iterator[tuple[str, str]]:
        if self.catalogue:
            yield "catalogue", self.catalogue

    def fit_settings(self) -> dict[str, Any]:
        return self._own(super().fit_settings())

    def apply_settings(self) -> dict[str, Any]:
        return self._own(super().apply_settings())

    def written_files(self) -> list[str]:
        return [f"{label}.csv" for label in ("data", *self.apply)] if self.csv else []

    def _own(self, settings: dict[str, Any]) -> dict[str, Any]:
        others = {key for method, keys in OWN_KEYS.items() if method != self.method for key in keys}
        return {key: value for key, value in settings.items() if key not in {*others, "csv"}}
