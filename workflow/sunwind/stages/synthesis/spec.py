"""The keys of a task under `synthesis`."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from pydantic import Field

from sunwind.core.keys import Label, Text, Years, choice, one_or_more, suggest
from sunwind.stages.contract import Need, Task

FIELDS = ("psl", "zg")
OWN_KEYS = {
    "circulation": (
        *("circulation", "catalogue", "catalogue_column", "types", "harmonics", "estimator"),
        *("sequence", "model", "apply"),
    ),
    "clearness": ("monthly_means", "units", "spread", "formulas", "library"),
}
TABLE_PERIOD = (2001, 2030)
LIBRARIES = ("built_in", "fitted")
FILE = re.compile(r"[/\\]|\.(csv|tsv|txt|dat|tab|xlsx?|xlsm|gz|bz2|xz|zip|tar|tgz)$", re.IGNORECASE)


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
    """[first year, last year] to generate. For `circulation`, by default the training years;
    for `clearness`, the years of the means, or with a table 2001 to 2030."""
    csv: bool = True
    """Whether to write each result as CSV too."""
    reference: Text | None = None
    """Daily records of rsds. `circulation` is fitted to them, and makes series at their places.
    `clearness` characterises them, and fits the spread."""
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
    monthly_means: Text | None = None
    """For `clearness`: a table of id, lat, lon and 12 months, or a dataset of rsds. By default `reference`."""
    units: Text | None = None
    """For `clearness`: the units of that table, if it holds radiation and not clearness."""
    spread: float | None = Field(default=None, ge=0.005, le=0.15)
    """For `clearness`: the standard deviation of a month's clearness between years.
    By default that of `reference`, else 0.045."""
    formulas: Annotated[str, *choice(("published", "refitted"), "formulas")] = "published"
    """For `clearness`: the `published` formulas of correlation, or ones `refitted` to `reference`."""
    library: Annotated[list[Text], one_or_more(Text)] = Field(default=["built_in"], min_length=1)
    """For `clearness`: the Markov library. It is `built_in`, `fitted` to `reference`, or one or two files."""

    def main_input(self) -> None:
        return None

    def output_variable(self, variable: str) -> str:
        return "rsds"

    def needs(self, variable: str) -> Iterator[Need]:
        if self.reference:
            yield Need("reference", self.reference, ("rsds",))
        if self.monthly_means and not FILE.search(self.monthly_means):
            yield Need("monthly_means", self.monthly_means, ("rsds",))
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
            for key, needed in {
                "model": "apply",
                "types": "circulation",
                "catalogue_column": "catalogue",
            }.items():
                if key in self.model_fields_set and not getattr(self, needed):
                    yield key, f"this does nothing without `{needed}`. Add that, or remove this."
        else:
            yield from self._clearness_problems()

    def _clearness_problems(self) -> Iterator[tuple[str, str]]:
        if not self.reference:
            if not self.monthly_means:
                yield (
                    "monthly_means",
                    "`clearness` needs a table of monthly means, or a dataset to take them from.",
                )
            wishes = {
                "formulas": self.formulas == "refitted",
                "library": "fitted" in self.library,
                "train": self.train,
            }
            for key in filter(wishes.get, wishes):
                yield key, "this needs daily records. Name their dataset as `reference`, or remove the key."
        if self.units and not FILE.search(self.monthly_means or ""):
            yield "units", "this is for a table of `monthly_means`; a dataset has its own. Remove it."
        for word in (entry for entry in self.library if not FILE.search(entry)):
            if word not in LIBRARIES:
                yield (
                    "library",
                    f"'{word}' is neither a file nor a library. {suggest(word, LIBRARIES, 'libraries')}",
                )
            elif len(self.library) > 1:
                yield "library", f"'{word}' cannot be combined with another library. Give one."

    def files(self) -> Iterator[tuple[str, str]]:
        if self.catalogue:
            yield "catalogue", self.catalogue
        if self.monthly_means and FILE.search(self.monthly_means):
            yield "monthly_means", self.monthly_means
        yield from ((f"library.{n}", path) for n, path in enumerate(self.library) if FILE.search(path))

    def fit_settings(self) -> dict[str, Any]:
        return self._own(super().fit_settings())

    def apply_settings(self) -> dict[str, Any]:
        return self._own(super().apply_settings())

    def written_files(self) -> list[str]:
        return [f"{label}.csv" for label in ("data", *self.apply)] if self.csv else []

    def _own(self, settings: dict[str, Any]) -> dict[str, Any]:
        others = {key for method, keys in OWN_KEYS.items() if method != self.method for key in keys}
        return {key: value for key, value in settings.items() if key not in {*others, "csv"}}
