"""Writes out the entries that `each` repeats, so that many models and scenarios take a few lines."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest

PLACEHOLDER = re.compile(r"\{(\w+)(?:\.(\w+))?\}")
MOST_ENTRIES = 100_000

Bound = dict[str, str]


class WrittenOut(NamedTuple):
    config: dict[str, Any]
    values: dict[str, Bound]  # what each repeated key was written out for, by its path


def written_out(config: Mapping[str, Any], each: Mapping[str, Any]) -> WrittenOut:
    """A key or list item that holds `{name}` is repeated for each of that name's values, and all inside it follows.

    Placeholders that `each` does not define, such as those of a URL template, are left as they are.
    """
    if not each:
        return WrittenOut(dict(config), {})
    values = {
        name: given if isinstance(given, dict) else {value: {} for value in given}
        for name, given in each.items()
    }
    if math.prod(map(len, values.values())) > MOST_ENTRIES:
        raise _refusal("each", f"its values have over {MOST_ENTRIES:,} combinations. Split the study.")

    bindings: dict[str, Bound] = {}

    def choices(text: Any, bound: Bound) -> Iterator[Bound]:
        named = PLACEHOLDER.findall(text) if isinstance(text, str) else []
        free = list(dict.fromkeys(name for name, _ in named if name in values and name not in bound))
        return (
            bound | dict(zip(free, chosen, strict=True))
            for chosen in itertools.product(*(values[n] for n in free))
        )

    def replacement(match: re.Match[str], bound: Bound, path: str) -> Any:
        name, detail = match.groups()
        if name not in values:
            return match[0]
        if name not in bound:
            raise _refusal(
                path, f"{{{name}}} has several values here. Put it in this entry's name too, or in a list."
            )
        details = values[name][bound[name]]
        if detail and detail not in details:
            raise _refusal(
                f"each.{name}.{bound[name]}",
                f"{path} needs its '{detail}'. {suggest(detail, details, 'keys')}",
            )
        return details[detail] if detail else bound[name]

    def expand(value: Any, bound: Bound, path: str) -> Any:
        if isinstance(value, Mapping):
            result = {}
            for key, inner in value.items():
                for chosen in choices(key, bound):
                    if (name := expand(key, chosen, path)) in result:
                        raise _refusal(f"{path}.{name}", "`each` makes this name twice. Rename one of them.")
                    inner_path = f"{path}.{name}".lstrip(".")
                    if chosen != bound:
                        bindings[inner_path] = chosen
                    result[name] = expand(inner, chosen, inner_path)
            return result
        if isinstance(value, list):
            return [expand(item, chosen, path) for item in value for chosen in choices(item, bound)]
        if not isinstance(value, str):
            return value
        if whole := PLACEHOLDER.fullmatch(value):  # it may stand for a list or a number
            return replacement(whole, bound, path)
        return PLACEHOLDER.sub(lambda match: str(replacement(match, bound, path)), value)

    entries = expand({key: value for key, value in config.items() if key != "each"}, {}, "")
    return WrittenOut(entries | {"each": config["each"]}, bindings)


def _refusal(path: str, message: str) -> InputError:
    return InputError(f"The study cannot run:\n  {path}: {message}")
