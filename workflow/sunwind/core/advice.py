"""From pydantic's complaint about a key to what the user should write. The models' help texts supply the form."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from pydantic_core import ErrorDetails

from sunwind.stages.radiation.spec import METHODS as RADIATION_METHODS
from sunwind.study.checks import Problem
from sunwind.study.model import STAGES, Study

PARTS = ("datasets", *STAGES)
# What people write for a key, where the closest spelling would mislead.
OTHER_WORDS = {
    "path": ("file", "files", "filename", "paths", "csv"),
    "reference": ("obs", "observed", "observations", "ref"),
    "predictors": ("model", "models"),
    "apply": ("future", "futures", "scenario", "scenarios"),
    "sites": ("stations", "coordinates", "lat", "lon"),
    "period": ("years", "start", "end"),
    "train": ("period", "years"),
    "source": ("model", "input"),
    "field": ("column",),
}


def explain(error: ErrorDetails, within: Sequence[str] = ()) -> Problem:
    """`within` is where in a study the model lies that was validated, if it was not the whole."""
    keys = [str(key) for key in error["loc"] if key != "[key]"]
    place, kind, given = [*within, *keys], error["type"], error["input"]
    text = error["msg"].removeprefix("Value error, ")
    if kind == "unknown_key":
        keys.append(error["ctx"]["key"])
        text = _unknown_key(place, keys[-1], given) or text
    elif kind == "missing" and not isinstance(error["loc"][-1], int):
        text = f"this is required. Add it. {_help(place)}"
    elif kind in ("model_type", "dict_type"):
        text = f"expected `key: value` pairs, but found {_shown(given)}. {_pairs(place, given)}"
    elif kind == "value_error" and place[:1] == ["wind"] and given in RADIATION_METHODS:
        text += f" '{given}' is for a task under `radiation:`."
    elif kind != "value_error":
        wanted = text.replace("Input should", "this should").replace("a valid tuple", "a list")
        text = f"{wanted.replace('a valid string', 'one name or text')}, but it is {_shown(given)}. {_help(place)}"
    return ".".join(keys) or "study", text.strip()


def misplaced_entries(config: dict[str, Any]) -> Iterator[Problem]:
    """Slips of structure, each of which would otherwise be reported as several unrelated ones."""
    for part in PARTS:
        entries = config.get(part)
        if not isinstance(entries, dict):
            continue
        own, kind = _keys([part, ""]), "dataset" if part == "datasets" else "task"
        loose = [key for key, value in entries.items() if key in own and isinstance(value, str)]
        if loose and entries.keys() <= set(own):
            mend = f"Put a line such as `mine:` below `{part}:`, and indent the keys under it."
            yield part, f"each {kind} needs a name of its own. {mend}"
            continue
        for name, entry in entries.items():
            if name in PARTS and entry is None:
                yield f"{part}.{name}", f"`{name}:` is indented. Start it at the beginning of its line."
                break
            homes = _homes(entry)
            if homes and (foreign := [key for key in entry if key not in own]):
                mend = f"Move the entry under {_either(homes)}, or keep to the keys here: {', '.join(own)}."
                yield f"{part}.{name}", f"`{foreign[0]}` is no key of `{part}`. {mend}"


def _homes(entry: Any) -> list[str]:
    """The parts of a study that take an entry with just these keys."""
    return [
        part
        for part in (PARTS if isinstance(entry, dict) and len(entry) > 1 else ())
        for model in _schemas([part, ""])
        if "properties" in model
        and {*model.get("required", ())} <= entry.keys() <= model["properties"].keys()
    ]


def _either(parts: list[str]) -> str:
    return " or ".join(f"`{part}:`" for part in parts)


def _unknown_key(place: list[str], key: str, section: dict[Any, Any]) -> str | None:
    known = _keys(place)
    if (word := key.partition(":")[0]) in known:
        return f"put a space after `{word}:`."
    if not place and (homes := _homes(section.get(key))):
        return f"unknown key. Indent it under {_either(homes)}."
    if not place and (owners := [part for part in PARTS if key in _keys([part, ""])]):
        return f"this is no key of the whole study. Give it in each entry of {_either(owners)} that needs it."
    for meant, words in OTHER_WORDS.items():
        if key in words and meant in known and meant not in section:
            return f"unknown key. Did you mean '{meant}'? {_help([*place, meant])}"
    return None


def _pairs(place: list[str], given: Any) -> str:
    if len(place) == 3 and place[-1] == "apply":
        names = [name for name in (given if isinstance(given, list) else [given]) if isinstance(name, str)]
        pairs = ", ".join(f"{name.rpartition('.')[2]}: {name}" for name in names) or "LABEL: DATASET"
        return f"Give each dataset a label for its result, as in `apply: {{{pairs}}}`."
    if place == ["region"] or (len(place) > 2 and place[-1] == "region"):
        return "Write `region: {lat: [SOUTH, NORTH], lon: [WEST, EAST]}`."
    if len(place) == 1 and place[0] in PARTS:
        return "Write each entry as `NAME: {key: value, ...}`, indented and with no dash."
    if len(place) == 2 and place[0] == "datasets" and isinstance(given, str):
        return (
            f"Write it like `{place[1]}: {{variable: rsds, path: {given[:80]}}}`, or check the indentation."
        )
    if keys := _keys(place):
        return f"Check the indentation. The keys here are: {', '.join(keys)}."
    return _help(place) or "Check the indentation."


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"{'a list' if isinstance(value, list) else 'a mapping'} of {len(value)}"
    return "blank" if value is None else repr(value)[:80]


def _keys(place: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(key for schema in _schemas(place) for key in schema.get("properties", ())))


def _help(place: Sequence[str]) -> str:
    """The help text of the key, if it has just one."""
    holders = (schema.get("properties", {}) for schema in _schemas(place[:-1]))
    texts = {keys[place[-1]]["description"] for keys in holders if place and place[-1] in keys}
    return f"`{place[-1]}`: {' '.join(texts.pop().split())}" if len(texts) == 1 else ""


def _schemas(place: Sequence[str]) -> list[dict[str, Any]]:
    """The JSON schema of each form that may stand at this place of a study."""
    found = [_whole()]
    for key in place:
        inner = (each.get("properties", {}).get(key, each.get("additionalProperties")) for each in found)
        found = [form for schema in inner if isinstance(schema, dict) for form in _forms(schema)]
    return found


def _forms(schema: dict[str, Any]) -> list[dict[str, Any]]:
    if "$ref" in schema:
        return [_whole()["$defs"][schema["$ref"].rpartition("/")[2]]]
    return [form for each in schema.get("anyOf", ()) for form in _forms(each)] or [schema]


@cache
def _whole() -> dict[str, Any]:
    return Study.model_json_schema()
