"""The factors between units; and units as people spell them, converted with pint."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from sunwind.core.errors import InputError
from sunwind.core.variables import VARIABLES

GRAVITY = 9.80665  # m s-2
FOOT = 0.3048  # m
METRES_A_KM = 1e3
SECONDS_A_DAY = 86400
HOURS_A_DAY = 24
DAYS_A_YEAR = 365.25  # in every calendar, so that annual figures can be compared
W_A_KW = 1e3
KW_A_MW = 1e3  # and so the kWh in a MWh
MWH_A_KW_YEAR = DAYS_A_YEAR * HOURS_A_DAY / KW_A_MW
MWH_IN = {"MWh": 1.0, "GWh": 1e3, "TWh": 1e6}

SIGNS = str.maketrans("\u2212·", "- ")
# Words that pint lacks, or reads as something else: to it, `mb` is a millibarn and `kt` a kilotonne.
WORDS = {
    "mb": "mbar", "hpa": "hPa", "kpa": "kPa", "pa": "Pa", "w": "W", "kw": "kW", "j": "J", "kj": "kJ",
    "mj": "MJ", "wh": "Wh", "kwh": "kWh", "wm": "W m", "jm": "J m", "mjm": "MJ m", "jcm": "J cm",
    "kwhm": "kWh m", "whm": "Wh m", "ms": "m s", "kmh": "km/h", "kph": "km/h", "mps": "m/s", "kt": "knot",
    "kts": "knot", "kn": "knot", "gpm": "m", "gpdm": "dam", "ly": "langley", "per": "/", "m": "m", "s": "s",
    "km": "km", "cm": "cm", "h": "h", "hr": "h", "d": "day", "sec": "s", "mph": "mph", "kmph": "km/h",
    "fps": "ft/s", "ft": "ft", "sknt": "knot", "knoten": "knot", "nudos": "knot", "noeuds": "knot", "sekund": "s",
}  # fmt: skip
SLASHED = {"W m-2": "W/m2", "m s-1": "m/s"}
LONGEST_SPELLING = 80
COMMON = {
    "rsds": ("W m-2", "MJ m-2 day-1", "kWh m-2 day-1", "J m-2 day-1", "J m-2 h-1", "J cm-2 day-1",
             "Wh m-2 day-1", "kJ m-2 day-1", "kW m-2"),
    "sfcWind": ("m s-1", "0.1 m s-1", "km h-1", "knots", "cm s-1"),
    "psl": ("Pa", "hPa", "kPa", "0.1 hPa"),
    "zg": ("m", "m2 s-2", "dam", "km"),
}  # fmt: skip
COMMON["rlds"] = COMMON["rsds"]


class Conversion(NamedTuple):
    factor: float
    per_step: bool = False  # an amount, still to be divided by the seconds of its interval


@cache
def conversion(units: str, variable: str) -> Conversion:
    """From `units` to those of the store."""
    target = VARIABLES[variable].units
    # Most files need no conversion, and pint takes half a second to start.
    if _expression(units) in (_expression(target), _expression(SLASHED.get(target, target))):
        return Conversion(1.0)
    if factor := ratio(units, target):
        return Conversion(factor)
    if target == "W m-2" and (factor := ratio(units, "J m-2")):
        return Conversion(factor, per_step=True)
    if variable == "zg" and (factor := ratio(units, "m2 s-2")):
        return Conversion(factor / GRAVITY)
    raise InputError(
        f"the units '{units}' cannot be converted to {target}. Check `variable` and `field`, or set "
        f"`units`, such as {' or '.join(COMMON[variable][:3])}."
    )


def ratio(units: str, target: str) -> float | None:
    """How many of `target` make one of `units`, or None if they are unknown or of another kind."""
    expression = _expression(units)
    if expression is None:
        return None
    try:
        factor = float(_registry().Quantity(expression).to(_expression(target)).magnitude)
    except Exception:  # pint's parser raises anything from TokenError to AssertionError
        return None
    return factor if 0 < factor < float("inf") else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _expression(units: str) -> str | None:
    """Rewrite for pint, which wants ** before a power. All that follows a slash divides."""
    text = re.sub(r"\*\*|[\^{}$\[\]]", "", unicodedata.normalize("NFKC", units).translate(SIGNS))
    text = text.replace("mp/h", "mph").replace("\u043c/\u0441", "m/s")  # Open-Meteo's, and Cyrillic
    text = re.sub(r"(?i)^\s*(tenths( of( an?)?)?|1/10)\s", "0.1 ", text)
    text = re.sub(r"(?<=[A-Za-z])\((-?\d)\)", r"\1", text)
    text = re.sub(r"(?<=[A-Za-z])[-_](?=[A-Za-z])|\.(?=[A-Za-z])|\*", " ", text)
    text = re.sub(r"[A-Za-z]+", lambda word: WORDS.get(word[0].lower(), _plain(word[0])), text)
    if len(text) > LONGEST_SPELLING or not re.fullmatch(r"[A-Za-z0-9 ./()+-]+", text):
        return None
    text = re.sub(r"(?<=[A-Za-z)])(?<!\de)(-?\d)(?![\d.])", r"**\1 ", text)
    return "/".join(f"({' '.join(part.split())})" for part in text.split("/"))


def _plain(word: str) -> str:
    return word.lower() if len(word) > 4 or word.lower() in ("day", "hour", "watt", "knot") else word
