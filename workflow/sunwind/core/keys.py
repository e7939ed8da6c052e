"""Types that the keys of a study share. Dry runs load them, so they import no heavy library."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    TypeAdapter,
    WrapValidator,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

NAME_PATTERN = r"[A-Za-z0-9_-]+"
LONGEST_NAME = 100
RESERVED_LABELS = ("data", "fit")
AUTO = "auto"  # in place of a method: the one that is best on held-out years


def suggest(word: str, choices: Iterable[str], kind: str) -> str:
    """A sentence with the closest choice, or else with the choices that there are."""
    by_lower = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[close[0]]}'?"
    return f"The {kind} here are: {', '.join(list(by_lower.values())[:30]) or 'none'}."


def one_of(choices: Iterable[str], kind: str) -> BeforeValidator:
    """For a Literal of `choices`: a suggestion in place of pydantic's list."""
    known = list(choices)

    def check(word: Any) -> Any:
        if isinstance(word, str) and "," in word:
            raise ValueError(f"'{word}' is read as one word. Where several are allowed, write [{word}].")
        if word not in known:
            raise ValueError(f"'{word}' is not one of the {kind}. {suggest(str(word), known, kind)}")
        return word

    return BeforeValidator(check)


def choice(choices: Iterable[str], kind: str) -> tuple[Any, ...]:
    """Annotations for a word among `choices`, with a suggestion for any other."""
    known = list(choices)
    return one_of(known, kind), Field(json_schema_extra={"enum": list(known)})


def name_or(section: type[BaseModel]) -> WrapValidator:
    """For a key that takes a name or a mapping: errors speak only of the form that was given."""

    def check(value: Any, either: Any) -> Any:
        return (
            section.model_validate(value)
            if isinstance(value, dict)
            else TypeAdapter(Text).validate_python(value)
        )

    return WrapValidator(check)


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"YAML reads this word as {str(value).lower()}. Put it in quotes.")
    return str(value) if isinstance(value, int | float) else value


def _safe_name(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name) or len(name) > LONGEST_NAME:
        mended = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_")[:LONGEST_NAME] or "name"
        raise ValueError(
            f"{name[: 2 * LONGEST_NAME]!r} is no safe file name. Use up to {LONGEST_NAME} letters, digits, "
            f"'_' and '-', such as '{mended}'."
        )
    return name


def _free_label(label: str) -> str:
    if label.lower() in RESERVED_LABELS:
        raise ValueError(f"'{label}' names one of the task's own stores. Choose another, such as 'future'.")
    return label


def _year_pair(value: Any) -> Any:
    pair = isinstance(value, list | tuple) and len(value) == 2
    if isinstance(value, int) and 0 < value < 10_000:
        raise ValueError(f"give two years as [first, last]. For this year alone, write [{value}, {value}].")
    if not pair or not all(re.fullmatch(r"\d{1,4}", str(year).strip()) for year in value):
        raise ValueError("give two years as [first, last], such as [1991, 2020].")
    first, last = (int(year) for year in value)
    if first > last:
        raise ValueError(f"the first year comes after the last. Did you mean [{last}, {first}]?")
    return first, last


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def one_or_more(kind: Any) -> BeforeValidator:
    """For a list of `kind` that may be written as its only entry."""
    return BeforeValidator(as_list, json_schema_input_type=kind | list[kind])


Text = Annotated[str, BeforeValidator(_as_text)]
Name = Annotated[Text, AfterValidator(_safe_name)]
Label = Annotated[Name, AfterValidator(_free_label)]
Years = Annotated[tuple[StrictInt, StrictInt], BeforeValidator(_year_pair)]


class Section(BaseModel):
    """A mapping of the study. Each field's docstring is its help text."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = suggest(str(key), cls.model_fields, "keys")
                raise PydanticCustomError(
                    "unknown_key", "unknown key. {hint}", {"key": str(key), "hint": hint}
                )
        return given

    def files(self) -> Iterator[tuple[str, str]]:
        """(key, path or glob) for each file of the user's that this section names."""
        return iter(())


class Region(Section):
    """A box of latitudes and longitudes, in degrees. Its edges belong to it."""

    lat: tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-90, le=90)]]
    """[south, north]."""
    lon: tuple[Annotated[float, Field(ge=-360, le=360)], Annotated[float, Field(ge=-360, le=360)]]
    """[west, east], in -180..180 or 0..360. [170, -170] and [170, 190] both cross the date line."""

    @field_validator("lat")
    @classmethod
    def _south_first(cls, lat: tuple[float, float]) -> tuple[float, float]:
        return min(lat), max(lat)


class Periods(Section):
    """Training years for each side, as a free-running model need not share any with its reference."""

    reference: Years | None = None
    """[first year, last year] of the reference. By default all that it has."""
    model: Years | None = None
    """[first year, last year] of the model, from which changes are measured. By default all that it has."""


def _years_or_periods(value: Any, either: Any) -> Any:
    """Errors speak only of the form that was given."""
    if isinstance(value, dict | Periods):
        return Periods.model_validate(value)
    return TypeAdapter(Years).validate_python(value)


Train = Annotated[Years | Periods, WrapValidator(_years_or_periods)]
