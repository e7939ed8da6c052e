"""The variables that sunwind knows, and the units that its stores hold them in."""

from typing import NamedTuple


class Variable(NamedTuple):
    units: str
    standard_name: str
    long_name: str


VARIABLES = {
    "rsds": Variable("W m-2", "surface_downwelling_shortwave_flux_in_air", "Downwelling shortwave radiation"),
    "rlds": Variable("W m-2", "surface_downwelling_longwave_flux_in_air", "Downwelling longwave radiation"),
    "sfcWind": Variable("m s-1", "wind_speed", "Wind speed"),
    "psl": Variable("Pa", "air_pressure_at_mean_sea_level", "Sea-level pressure"),
    "zg": Variable("m", "geopotential_height", "Geopotential height"),
}
NEVER_NEGATIVE = ("rsds", "rlds", "sfcWind")


def cf_attributes(variable: str) -> dict[str, str]:
    return {**VARIABLES[variable]._asdict(), "cell_methods": "time: mean"}


# Coordinates that say what a series rests on. They belong to that series, and not to its places.
# In a dataset of several variables, each has its own, named like `rsds_reference_years`.
BY_PLACE = {
    "reference_years": {"long_name": "years of reference data behind the values", "units": "1"},
    "model_years": {"long_name": "years of the model that its correction was fitted on", "units": "1"},
    "predictive_sd": {"long_name": "typical standard deviation of the truth about a predicted value"},
    "kriging_sd": {
        "long_name": "typical kriging error that all days share, of the reference behind the values"
    },
}
