"""From pydantic's complaint about a key to what the user should write. The models' help texts supply the form."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

Model = type[BaseModel]
Problem = tuple[str, str]  # the key's path, and the message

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


def explain_all(error: ValidationError, model: Model) -> str:
    """A line for each key that is wrong."""
    return "\n".join(": ".join(explain(each, model)) for each in error.errors())


def explain(error: ErrorDetails, model: Model) -> Problem:
    """`model` is the one that was validated: a whole study, a dataset or a task."""
    keys = [str(key) for key in error["loc"] if key != "[key]"]
    place = list(keys)
    kind = error["type"]
    given = error["input"]
    text = error["msg"].removeprefix("Value error, ")
    if kind == "unknown_key":
        keys.append(error["ctx"]["key"])
        text = _unknown_key(model, place, keys[-1], given) or text
    elif kind == "missing" and not isinstance(error["loc"][-1], int):
        text = f"this is required. Add it. {_help(model, place)}"
    elif kind in ("model_type", "dict_type"):
        text = f"expected `key: value` pairs, but found {_shown(given)}. {_pairs(model, place, given)}"
    elif kind == "value_error" and (owners := _takers(model, place, given)):
        text += f" '{given}' is for a task under {_either(owners)}."
    elif kind != "value_error":
        wanted = text.replace("Input should", "this should").replace("a valid tuple", "a list")
        wanted = wanted.replace("a valid string", "one name or text")
        text = f"{wanted}, but it is {_shown(given)}. {_help(model, place)}"
    return ".".join(keys) or "study", text.strip()


def misplaced_entries(config: dict[str, Any], model: Model) -> Iterator[Problem]:
    """Slips of structure, each of which would otherwise be reported as several unrelated ones."""
    for part in _parts(model):
        entries = config.get(part)
        if not isinstance(entries, dict):
            continue
        own, kind = _keys(model, [part, ""]), "dataset" if part == "datasets" else "task"
        loose = [key for key, value in entries.items() if key in own and isinstance(value, str)]
        if loose and entries.keys() <= set(own):
            mend = f"Put a line such as `mine:` below `{part}:`, and indent the keys under it."
            yield part, f"each {kind} needs a name of its own. {mend}"
            continue
        for name, entry in entries.items():
            if name in _parts(model) and entry is None:
                yield f"{part}.{name}", f"`{name}:` is indented. Start it at the beginning of its line."
                break
            homes = _homes(model, entry)
            if homes and (foreign := [key for key in entry if key not in own]):
                mend = f"Move the entry under {_either(homes)}, or keep to the keys here: {', '.join(own)}."
                yield f"{part}.{name}", f"`{foreign[0]}` is no key of `{part}`. {mend}"


def _homes(model: Model, entry: Any) -> list[str]:
    """The parts of a study that take an entry with just these keys."""
    return [
        part
        for part in (_parts(model) if isinstance(entry, dict) and len(entry) > 1 else ())
        for schema in _schemas(model, [part, ""])
        if "properties" in schema
        and {*schema.get("required", ())} <= entry.keys() <= schema["properties"].keys()
    ]


def _takers(model: Model, place: list[str], given: Any) -> list[str]:
    """The other parts of a study in which this key takes this word."""
    if len(place) < 3 or place[0] not in _parts(model) or not isinstance(given, str):
        return []
    return [
        part
        for part in _parts(model)
        if part != place[0]
        and any(
            given in form.get("items", form).get("enum", ()) for form in _schemas(model, [part, *place[1:3]])
        )
    ]


def _parts(model: Model) -> list[str]:
    """The keys that map names to entries, as `datasets` and the stages do."""
    keys = _whole(model)["properties"]
    return [key for key, schema in keys.items() if "$ref" in (schema.get("additionalProperties") or {})]


def _either(parts: list[str]) -> str:
    return " or ".join(f"`{part}:`" for part in parts)


def _unknown_key(model: Model, place: list[str], key: str, section: dict[Any, Any]) -> str | None:
    known = _keys(model, place)
    if (word := key.partition(":")[0]) in known:
        return f"put a space after `{word}:`."
    if not place and (homes := _homes(model, section.get(key))):
        return f"unknown key. Indent it under {_either(homes)}."
    if not place and (owners := [part for part in _parts(model) if key in _keys(model, [part, ""])]):
        return f"this is no key of the whole study. Give it in each entry of {_either(owners)} that needs it."
    for meant, words in OTHER_WORDS.items():
        if key in words and meant in known and meant not in section:
            return f"unknown key. Did you mean '{meant}'? {_help(model, [*place, meant])}"
    return None


def _pairs(model: Model, place: list[str], given: Any) -> str:
    if len(place) != 2 and place[-1:] == ["apply"]:
        names = [name for name in (given if isinstance(given, list) else [given]) if isinstance(name, str)]
        pairs = ", ".join(f"{name.rpartition('.')[2]}: {name}" for name in names) or "LABEL: DATASET"
        return f"Give each dataset a label for its result, as in `apply: {{{pairs}}}`, or write `apply: all`."
    if place == ["region"] or (len(place) > 2 and place[-1] == "region"):
        return "Write `region: {lat: [SOUTH, NORTH], lon: [WEST, EAST]}`."
    if len(place) == 1 and place[0] in _parts(model):
        return "Write each entry as `NAME: {key: value, ...}`, indented and with no dash."
    if len(place) == 2 and place[0] == "datasets" and isinstance(given, str):
        return (
            f"Write it like `{place[1]}: {{variable: rsds, path: {given[:80]}}}`, or check the indentation."
        )
    if keys := _keys(model, place):
        return f"Check the indentation. The keys here are: {', '.join(keys)}."
    return _help(model, place) or "Check the indentation."


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"{'a list' if isinstance(value, list) else 'a mapping'} of {len(value)}"
    return "blank" if value is None else repr(value)[:80]


def _keys(model: Model, place: Sequence[str]) -> list[str]:
    return list(
        dict.fromkeys(key for schema in _schemas(model, place) for key in schema.get("properties", ()))
    )


def _help(model: Model, place: Sequence[str]) -> str:
    """The help text of the key, if it has just one."""
    holders = (schema.get("properties", {}) for schema in _schemas(model, place[:-1]))
    texts = {keys[place[-1]]["description"] for keys in holders if place and place[-1] in keys}
    return f"`{place[-1]}`: {' '.join(texts.pop().split())}" if len(texts) == 1 else ""


def _schemas(model: Model, place: Sequence[str]) -> list[dict[str, Any]]:
    """The JSON schema of each form that may stand at this place of a study."""
    found = [_whole(model)]
    for key in place:
        inner = (each.get("properties", {}).get(key, each.get("additionalProperties")) for each in found)
        found = [form for schema in inner if isinstance(schema, dict) for form in _forms(model, schema)]
    return found


def _forms(model: Model, schema: dict[str, Any]) -> list[dict[str, Any]]:
    if "$ref" in schema:
        return [_whole(model)["$defs"][schema["$ref"].rpartition("/")[2]]]
    return [form for each in schema.get("anyOf", ()) for form in _forms(model, each)] or [schema]


@cache
def _whole(model: Model) -> dict[str, Any]:
    return model.model_json_schema()
