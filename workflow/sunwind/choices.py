"""The method that a correction uses, and how it came to be chosen."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Method = TypeVar("Method")


@dataclass(frozen=True)
class Choice(Generic[Method]):
    method: Method
    name: str
    scores: dict[str, float]  # of the candidates of `auto`; smaller is better
    warnings: list[str]

    def attributes(self) -> dict[str, str]:
        """What a fit or a validation records. `auto` is there only if methods were compared."""
        return {"method": self.name} | ({"auto": json.dumps(self.scores)} if self.scores else {})


def choose_by(methods: Mapping[str, Method], scores: Mapping[str, float]) -> Choice[Method]:
    """The method with the least score. Without scores it is the first, with a warning."""
    known = {name: score for name, score in scores.items() if math.isfinite(score)}
    name = min(known, key=known.__getitem__, default=next(iter(methods)))
    warning = (
        f"`auto` took the default, {name}: to compare methods it needs a place with two odd and two even years "
        "in both reference and model."
    )
    return Choice(methods[name], name, known, [] if known else [warning])


def described(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """What metrics.json says of a correction's fit."""
    return {
        **{key: attributes[key] for key in ("variable", "method", "train")},
        "reference_train": attributes.get("reference_train", attributes["train"]),
        "auto": json.loads(attributes.get("auto", "null")),
    }
