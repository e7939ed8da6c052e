"""The density of dry air at a hub, and the wind speed that has the same power in standard air."""

import numpy as np

STANDARD_DENSITY = 1.225  # kg m-3, which power curves are given for
SEA_LEVEL_PRESSURE = 101_325.0  # Pa
SEA_LEVEL_TEMPERATURE = 288.15  # K
LAPSE_RATE = 0.0065  # K m-1
GAS_CONSTANT = 287.053  # J kg-1 K-1
PRESSURE_EXPONENT = 5.25588
SCREEN_HEIGHT = 2.0  # m above ground, where `tas` is taken


def density(elevation: np.ndarray, hub_height: np.ndarray, tas: np.ndarray | None = None) -> np.ndarray:
    """The density in kg m-3 at the standard atmosphere's pressure, and without `tas` in K at its temperature too."""
    standard = SEA_LEVEL_TEMPERATURE - LAPSE_RATE * (elevation + hub_height)
    pressure = SEA_LEVEL_PRESSURE * (standard / SEA_LEVEL_TEMPERATURE) ** PRESSURE_EXPONENT
    temperature = standard if tas is None else tas - LAPSE_RATE * (hub_height - SCREEN_HEIGHT)
    return pressure / (GAS_CONSTANT * temperature)


def speed_factor(air_density: np.ndarray) -> np.ndarray:
    """What a speed is multiplied by before it meets the curve of a pitch-regulated turbine (IEC 61400-12-1)."""
    return np.cbrt(air_density / STANDARD_DENSITY)
