"""The types of the keys that all plants have."""

from typing import Annotated

from pydantic import AfterValidator

from sunwind.core.keys import Text


def _a_share(losses: float) -> float:
    if not 0 <= losses < 1:
        raise ValueError("give a share from 0 to below 1: 0.12 stands for 12 %.")
    return losses


def _shares(uncertainty: dict[str, float]) -> dict[str, float]:
    for source, share in uncertainty.items():
        if not 0 <= share < 1:
            raise ValueError(f"give '{source}' a share from 0 to below 1: 0.03 stands for 3 %.")
    return uncertainty


Losses = Annotated[float, AfterValidator(_a_share)]
Uncertainty = Annotated[dict[Text, float], AfterValidator(_shares)]
