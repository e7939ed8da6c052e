"""What the user is told about the hours' source, in a study and from Python alike."""

import numpy as np
from scipy.spatial import KDTree

FAR = 500.0  # km
CROWDED = 2  # places for each place of the reference that lends to them
FAIR_RAMPS = 0.25  # the relative error of ramps beyond which the user is warned
FROM_AFAR = "km from the reference"
SCORED = {"rsds": "clearness", "sfcWind": "wind", "tas": "temperature"}
UNCALIBRATED = (
    "There is no hourly reference, so the hours come from the built-in model, which is not calibrated for these "
    "places. Their daily means are right; their ramps and daily cycles are typical of land in middle latitudes."
)
UNSCORED = "The reference has too few whole days to hold some out, so the hours are not scored."


def far_places(targets: np.ndarray, stations: np.ndarray) -> list[str]:
    """Both are Cartesian positions in km."""
    distance = KDTree(stations).query(targets)[0]
    if not (distance > FAR).any():
        return []
    return [
        f"{(distance > FAR).sum():,} of {len(targets):,} places lie over {FAR:.0f} {FROM_AFAR}, up to "
        f"{distance.max():,.0f} km. Their hours have its clouds, gusts and daily cycles; "
        "check that its climate is alike."
    ]


def crowding(lenders: np.ndarray) -> list[str]:
    """`lenders` has the number of each place's station."""
    stations = len(np.unique(lenders))
    if len(lenders) <= CROWDED * stations:
        return []
    return [
        f"{len(lenders):,} places take their hours from {stations:,} of the reference. Those that share one rise and "
        "fall together, so the ramps of their sum are too large. A denser reference mends that."
    ]


def wrong_ramps(ratios: dict[str, float]) -> list[str]:
    """`ratios` has each variable's held-out ramps over the measured ones."""
    return [
        f"On held-out days, the ramps of {SCORED[name]} are {ratio:.2f} times the measured ones. "
        "A longer reference has more days to choose from."
        for name, ratio in ratios.items()
        if abs(ratio - 1) > FAIR_RAMPS
    ]
