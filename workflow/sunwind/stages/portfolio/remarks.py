"""The warnings about a portfolio's series, for a study and for Python alike."""

from collections.abc import Mapping

import xarray as xr

from sunwind.stages.common.plants.cautions import carried_cautions
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.portfolio.period import Period
from sunwind.stages.portfolio.weather import UNLIKE, unshown_weather
from sunwind.store.notes import warnings_of


def remarks(fit: xr.Dataset, periods: Mapping[str, Period]) -> tuple[list[str], list[str]]:
    """The cautions that the weather may not be one, and then all other warnings."""
    cautions = [line for period in periods.values() for line in unshown_weather(fit, period.result)]
    if fit.attrs["same_weather"] == "unlike":
        cautions.append(UNLIKE)
    others = warnings_of(fit)
    others += carried_cautions((period.result["power"] for period in periods.values()), "a plant's weather")
    for label, period in periods.items():
        own = [line for line in warnings_of(period.result) if line not in others]
        others += own if label == PRESENT else [f"'{label}': {line}" for line in own if line != UNLIKE]
    if len({period.steps.hourly for period in periods.values()}) > 1:
        others.append(
            "Some periods are hourly and others daily, which moves the result. Give all the same step."
        )
    return list(dict.fromkeys(cautions)), [line for line in others if not line.endswith(UNLIKE)]
