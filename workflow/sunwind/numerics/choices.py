"""The method that a correction uses, and how it came to be chosen."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Method = TypeVar("Method")


@dataclass(frozen=True)
class Choice(Generic[Method]):
    method: Method
    name: str
    scores: dict[str, float] | None = None  # of the candidates, if `auto` chose; smaller is better

    def attributes(self) -> dict[str, str]:
        """What a fit or a validation records."""
        return {"method": self.name} | ({} if self.scores is None else {"auto": json.dumps(self.scores)})

    def warnings(self) -> list[str]:
        if self.scores != {}:
            return []
        return [
            f"`auto` took {self.name} without comparing methods: that needs a place with two odd and two even "
            "years in both reference and model."
        ]


def choose_by(
    methods: Mapping[str, Method], scores: Mapping[str, float], is_safe: Callable[[str], bool]
) -> Choice[Method]:
    """The best method that the safety net has nothing against, or else the best. Without scores, their order counts."""
    known = {name: score for name, score in scores.items() if math.isfinite(score)}
    ranked = sorted(known, key=known.__getitem__) or list(methods)
    name = next(filter(is_safe, ranked), ranked[0])
    return Choice(methods[name], name, known)


def described(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """What metrics.json says of a correction's fit."""
    return {
        **{key: attributes[key] for key in ("variable", "method", "train")},
        "reference_train": attributes.get("reference_train", attributes["train"]),
        "auto": json.loads(attributes.get("auto", "null")),
    }
