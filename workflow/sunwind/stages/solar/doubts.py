"""Finds radiation that is possible value by value, but not as a whole, and words the warnings."""

from collections.abc import Iterator, Mapping

import numpy as np

from sunwind.stages.solar.plant import Plant, Values

DOUBTS = ("unlit", "dim", "odd_parts")
MOST_UNLIT = 0.0015  # of the radiation; twilight gives less, and a clock that is an hour off about twice that
DULLEST = 0.08  # a record's clearness; the clearest sky in MJ m-2 a day passes for 0.07
BRIGHTEST_TOP = 570.0  # W m-2: no day has more above the air
ENOUGH_SUN = 24_000.0  # Wh m-2 above the air, before a record is judged: two days of summer
LEAST_PART = 0.02  # of the radiation
MOST_MISMATCH = 0.15  # between the radiation and the sum of its parts


def doubts_of(plant: Plant, cells: np.ndarray, values: Values, unlit: np.ndarray) -> dict[str, np.ndarray]:
    """Each of DOUBTS by cell. `unlit` becomes a share of the radiation, and the others are 1 where they hold."""
    light = np.fmax(values["rsds"], 0).sum(axis=1)
    dim = np.zeros(len(cells))
    for n in np.flatnonzero(light < DULLEST * BRIGHTEST_TOP * values["rsds"].shape[1]):
        top = plant.top_of_atmosphere(cells[n])[np.isfinite(values["rsds"][n])].sum()
        dim[n] = top * plant.steps.hours > ENOUGH_SUN and light[n] < DULLEST * top
    odd = np.zeros(len(cells))
    if "dni" in values:
        for row, cell in enumerate(cells):
            height = plant.top_of_atmosphere(cell) / plant.weather.sun.irradiance
            odd[row] = _parts_are_odd(values["rsds"][row], values["dni"][row] * height, values["dhi"][row])
    return {"unlit": unlit / np.maximum(light, 1), "dim": dim, "odd_parts": odd}


def _parts_are_odd(total: np.ndarray, beam: np.ndarray, diffuse: np.ndarray) -> bool:
    """Whether measured parts on a level surface miss their sum, or one is nearly nothing or more than all."""
    for part, least in ((beam, LEAST_PART), (diffuse, LEAST_PART), (beam + diffuse, 1 - MOST_MISMATCH)):
        known = np.isfinite(part + total)
        whole = total[known].sum()
        if whole > ENOUGH_SUN and not least <= part[known].sum() / whole <= 1 + MOST_MISMATCH:
            return True
    return False


def worded(doubts: Mapping[str, np.ndarray]) -> Iterator[str]:
    if count := np.count_nonzero(doubts["unlit"] > MOST_UNLIT):
        yield (
            f"At {count:,} place(s), up to {100 * doubts['unlit'].max():.1f} % of the radiation comes when the sun "
            "is too low to give it, and is left out. Check the `stamps`, the time zone, the `units`, and the signs "
            "of `lat` and `lon`."
        )
    if count := np.count_nonzero(doubts["dim"]):
        yield (
            f"At {count:,} place(s), the rsds of `weather` is under {100 * DULLEST:g} % of the light above the air, "
            "which no climate gives. Check that it is in W m-2, not in MJ or kWh, and that 0 marks no gaps."
        )
    if count := np.count_nonzero(doubts["odd_parts"]):
        yield (
            f"At {count:,} place(s), the dni or dhi of `weather` does not add up to its rsds. Check their `units` "
            "and `stamps`, and that 0 marks no gaps, or leave them out."
        )
