"""The `synthesis` stage: its keys, the datasets that it takes and makes, and its steps."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from sunwind.core.files import expand_paths
from sunwind.core.keys import Text, Years, choice, one_or_more, suggest
from sunwind.core.kind import Kind
from sunwind.core.units import HOURS_A_DAY
from sunwind.core.variables import VARIABLES
from sunwind.stages.contract import (
    MAIN,
    Apply,
    Need,
    Problem,
    Resources,
    Role,
    Size,
    Stage,
    Step,
    StudyView,
    Task,
)
from sunwind.stages.synthesis.methods import METHODS

FIELDS = ("psl", "zg")
WEATHER = ("rsds", "sfcWind", "tas")
RADIATION_RECORDS = Role("reference", ("rsds",), main=True)  # all that `clearness` takes of its reference
OTHER_DAYS = "these datasets start their days at different hours. Give them one `utc_offset`."
# The keys that only one method takes. A method without any needs no entry.
OWN_KEYS = {
    "circulation": (
        *("circulation", "catalogue", "catalogue_column", "types", "harmonics", "estimator"),
        *("annual_spread", "sequence", "model", "apply"),
    ),
    "clearness": ("monthly_means", "units", "spread", "formulas", "library"),
}
TABLE_PERIOD = (2001, 2030)
LIBRARIES = ("built_in", "fitted")
FILE = re.compile(r"[/\\]|\.(csv|tsv|txt|dat|tab|xlsx?|xlsm|gz|bz2|xz|zip|tar|tgz)$", re.IGNORECASE)


class Synthesis(Task):
    """Generate synthetic daily radiation, wind and temperature at many sites."""

    roles = (
        # The output lies at the places of the monthly means, and so has their days before those of the reference.
        Role(
            "monthly_means",
            ("rsds",),
            main=True,
            step="month",
            members="used",
            is_table=lambda data: "month" in data.dims and data.name == "clearness",
        ),
        Role("reference", WEATHER, main=True, several=True),
        Role("circulation", FIELDS, is_table=lambda data: data.dims == ("time",)),
        # The members of the output are the synthetic ones, which leaves no room for a model's.
        Role("model", FIELDS, drives=True, members="refused"),
    )

    method: Annotated[str, *choice(METHODS, "methods")]
    """`circulation`, from daily records and weather types; or `clearness`, from monthly means alone."""
    members: int = Field(default=1, ge=1, le=10_000)
    """How many independent series to make."""
    period: Years | None = None
    """[first year, last year] to generate. For `circulation`, by default the training years;
    for `clearness`, the years of the means, or with a table 2001 to 2030."""
    csv: bool = True
    """Whether to write each result as CSV too."""
    reference: Annotated[list[Text], Field(min_length=1), one_or_more(Text)] | None = None
    """Daily records: one dataset or a list. `circulation` generates each of rsds, sfcWind and tas that they hold, at
    their places. `clearness` characterises their rsds, and fits the spread."""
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
    annual_spread: bool = False
    """For `circulation` of rsds alone: also fit how much years differ, as is always done with other variables."""
    sequence: Annotated[str, *choice(("observed", "markov"), "sequences")] | None = None
    """For `circulation`: the `observed` types, or a `markov` chain of them. By default a chain if `period` is given."""
    apply: Apply = Field(default_factory=dict)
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

    def datasets_under(self, key: str) -> list[str]:
        return [] if key in dict(self.files()) else super().datasets_under(key)

    def needs(self) -> list[Need]:
        """`clearness` takes only the radiation of its reference, and `variable` picks one for `circulation`."""
        only = "rsds" if self.method == "clearness" else self.variable
        return [
            need._replace(role=replace(need.role, variables=(only,)))
            if need.key == "reference" and only in WEATHER
            else need
            for need in super().needs()
        ]

    def driving(self, label: str) -> list[str]:
        """The main output follows from the fit alone."""
        return [] if label == MAIN else super().driving(label)

    def makes(self, usual: Kind) -> Kind:
        return replace(usual, members=True)

    def size(self, size_of: Callable[[str], Size], label: str) -> Size:
        from sunwind.inputs.tables.reading import read_table

        if table := dict(self.files()).get("monthly_means"):
            like = Size(len(read_table(expand_paths([table])[0])), _days(TABLE_PERIOD))
        else:
            like = size_of(self.monthly_means or self.datasets_under("reference")[0])
        layers = 1
        if self.method == "circulation" and self.variable not in WEATHER:
            held = (size_of(name).layers for name in self.datasets_under("reference"))
            layers = min(
                sum(each if each % HOURS_A_DAY else each // HOURS_A_DAY for each in held), len(WEATHER)
            )
        if label != MAIN:
            return Size(like.places, size_of(self.apply[label]).days, layers, self.members)
        return Size(like.places, _days(self.period) if self.period else like.days, layers, self.members)

    def problems(self, study: StudyView, variable: str) -> Iterator[Problem]:
        for method, keys in OWN_KEYS.items():
            if method != self.method:
                yield from (
                    (key, f"this is for `method: {method}`. Remove it.")
                    for key in keys
                    if key in self.model_fields_set
                )
        records = self.datasets_under("reference")
        if len(records) > 1 and len({study.kind(name).utc_offset for name in records}) > 1:
            yield "reference", OTHER_DAYS
        own_checks = {"circulation": self._circulation_problems, "clearness": self._clearness_problems}
        if check := own_checks.get(self.method):
            yield from check()

    def _circulation_problems(self) -> Iterator[Problem]:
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

    def _clearness_problems(self) -> Iterator[Problem]:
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

    def settings(self, label: str = MAIN) -> dict[str, Any]:
        others = {key for method, keys in OWN_KEYS.items() if method != self.method for key in keys}
        return {key: value for key, value in super().settings(label).items() if key not in {*others, "csv"}}

    def tables(self) -> list[str]:
        return [MAIN, *self.apply] if self.csv else []


def _days(years: tuple[int, int]) -> int:
    return round(365.2425 * (years[1] - years[0] + 1))


ONLY_FOR_APPLY = ("members", "period", "sequence", "model")

STAGE = Stage(
    "synthesis",
    "synthetic weather at many sites",
    Synthesis,
    fit=Step(
        "sunwind.stages.synthesis.steps:fit",
        ignores=ONLY_FOR_APPLY,
        resources=Resources(threaded=False, base_mb=3000, minutes_a_gigabyte=200),
    ),
    apply=Step(
        "sunwind.stages.synthesis.steps:apply",
        reads=("model",),
        resources=Resources(
            threaded=False,
            base_mb=2000,
            mb_a_thread=1000,
            minutes_a_gigabyte=500,
            least_threads=lambda task: 1 + task.members // 25,
            extra_minutes=lambda task: task.members,
        ),
    ),
    csv=Step("sunwind.stages.synthesis.steps:write_csv", resources=Resources(threaded=False)),
    summary=Step(
        "sunwind.stages.synthesis.summary:summary",
        ignores=ONLY_FOR_APPLY,
        resources=Resources(threaded=False, base_mb=3000, minutes_a_gigabyte=100),
    ),
    is_fit=lambda dataset: (
        not any("time" in dataset[name].dims for name in (*VARIABLES, *WEATHER) if name in dataset)
    ),
)
