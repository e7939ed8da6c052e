"""Air temperature in kelvin. Stores keep `tas` in the units that it came in, so each stage converts it here."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from sunwind.core.errors import InputError

FREEZING = 273.15  # K
PLAUSIBLE = (180.0, 333.0)  # K: just beyond the coldest and the hottest air on record


class Scale(NamedTuple):
    name: str
    factor: float
    offset: float


SCALES = {
    "k|kelvins?": Scale("K", 1, 0),
    "c|celsius|centigrade": Scale("degC", 1, FREEZING),
    "f|fahrenheit": Scale("degF", 5 / 9, FREEZING - 32 * 5 / 9),
}
# Stations often record whole tenths of a degree.
FRACTION = re.compile(r"\s*(?:(?P<decimal>0[.,]0*1)(?!\d)|1/10(?!\d)|tenths(?: of(?: an?\b)?)?)")


def scale_of(units: str | None, role: str = "temperature") -> Scale:
    """The scale that `units` spells, such as K, °C, degrees_Fahrenheit or 0.1 degC."""
    text = unicodedata.normalize("NFKC", units or "").lower()
    step = 1.0
    if fraction := FRACTION.match(text):
        step = float((fraction["decimal"] or "0.1").replace(",", "."))
        text = text[fraction.end() :]
    word = re.sub(r"^(degrees?|deg|o)", "", re.sub(r"[^a-z0-9]", "", text))
    for spellings, scale in SCALES.items():
        if re.fullmatch(spellings, word):
            return scale if step == 1 else Scale(f"{step:g} {scale.name}", step * scale.factor, scale.offset)
    found = f"is in '{units}'" if units else "has no units"
    raise InputError(
        f"the dataset under `{role}` {found}. Set its `units` to K, degC, degF or the like of 0.1 degC."
    )


def to_kelvin(values: np.ndarray, scale: Scale, role: str = "temperature") -> np.ndarray:
    """Convert temperatures, and refuse those that no air has."""
    kelvin = values * scale.factor + scale.offset
    if (wrong := (kelvin < PLAUSIBLE[0]) | (kelvin > PLAUSIBLE[1])).any():
        raise InputError(
            f"the dataset under `{role}` holds {values[wrong][0]:.4g} in {scale.name}, which is no temperature of "
            "the air. Set its `units` to K, degC or degF, and check how it marks missing values."
        )
    return kelvin
