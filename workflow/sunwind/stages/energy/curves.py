"""Power curves, from turbine-models, from a user's table, or from a turbine's size."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sunwind.core import units
from sunwind.core.errors import InputError
from sunwind.inputs.tables.numbers import TWO_WAYS
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.stated import meaning, stated_units
from sunwind.inputs.tables.subjects import POWER_OUTPUT
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import fold
from sunwind.stages.energy.kernels.air import STANDARD_DENSITY
from sunwind.stages.energy.spec import GenericTurbine, packaged_curves, unknown_turbine

TARGETS = {"sfcWind": "m s-1", POWER_OUTPUT: "kW"}
SPEED = ("wind speed", "speed", "wind", "ws", "v", "u", "velocity", "windgeschwindigkeit")
POWER = ("power", "p", "output", "kw", "mw", "w", "leistung", "puissance", "potencia", "value")
USUAL_KILOWATTS = (50, 30_000)
EARLY_CUT_OUT = 20  # m s-1
LATEST_HALF_POWER = 14  # m s-1
SPIKE = 1.5  # times both neighbours
# These tables give the shaft's power, of which their generators deliver 94 %.
GENERATOR_EFFICIENCY = {"DTU_Reference_v1_10MW_178": 0.94, "IEA_Reference_10MW_198": 0.94}
NOTABLE_EXCESS = 1.02  # times the rating
GENERIC_SPEEDS = np.linspace(3, 25, 89)  # m s-1, from cut-in to cut-out
GENERIC_EFFICIENCY = 0.44  # the share of the wind's power that reaches the terminals
GENERIC_KNEE = 0.3  # the curve bends while that power is within this share of the rating


class Curve(NamedTuple):
    """Linear between its points, and zero outside them."""

    speed: np.ndarray
    power: np.ndarray  # kW
    rated: float
    diameter: float | None = None
    notes: tuple[str, ...] = ()


def load_curve(turbine: str | GenericTurbine, cut_out: float | None = None) -> Curve:
    """Load a generic, a packaged or a user's curve, and end it at its cut-out."""
    stated = None
    if isinstance(turbine, GenericTurbine):
        curve = _generic(turbine)
        turbine = turbine.name
    elif problem := unknown_turbine(turbine):
        raise InputError(f"'{turbine}' {problem}")
    elif turbine in packaged_curves():
        curve, stated = _packaged(turbine)
    else:
        curve = _from_table(turbine)
    cut_out = cut_out or stated
    # Trailing zeros only mark the stop: power does not ramp down to them.
    end = np.flatnonzero(curve.power > 0)[-1] + 1
    speed = curve.speed[:end]
    power = np.maximum(curve.power[:end], 0)
    notes = curve.notes
    if cut_out is None and speed[-1] < EARLY_CUT_OUT and end == len(curve.speed):
        notes += (
            f"The curve '{turbine}' ends at {speed[-1]:g} m s-1, and gives no power above that. "
            "If the turbine runs on, set `cut_out`.",
        )
    if cut_out is not None:
        below = speed < cut_out
        speed, power = (
            np.append(speed[below], cut_out),
            np.append(power[below], np.interp(cut_out, speed, power)),
        )
    if len(speed) < 2 or not power.any():
        raise InputError(f"'{turbine}' gives no power below its cut-out. Check the curve and `cut_out`.")
    return curve._replace(speed=speed, power=power, notes=notes)


@cache
def rating(turbine: str) -> float:
    """A packaged turbine's rated power in kW. Any other curve is rated at its own peak, so it has no limit."""
    return _packaged(turbine)[0].rated if turbine in packaged_curves() else np.inf


def _packaged(turbine: str) -> tuple[Curve, float | None]:
    facts = packaged_curves()[turbine]
    speed = np.array(facts["speed"], dtype=float)
    power = np.array(facts["power"], dtype=float) * GENERATOR_EFFICIENCY.get(turbine, 1)
    rated = float(facts.get("rated_power") or power.max())
    notes: tuple[str, ...] = ()
    if power.max() > NOTABLE_EXCESS * rated:
        notes = (
            f"The curve '{turbine}' reaches {power.max():,.5g} kW, and is held to its rating of {rated:,g} kW. "
            "If the turbine may run above that, give its curve as a table.",
        )
    curve = Curve(speed, np.minimum(power, rated), rated, facts.get("rotor_diameter"), notes)
    return curve, facts.get("cut_out_wind_speed")


def _generic(turbine: GenericTurbine) -> Curve:
    """A cube of the speed that a parabola joins to the rating."""
    in_wind = STANDARD_DENSITY / 2 * turbine.swept_area * GENERIC_SPEEDS**3 / units.W_A_KW
    load = np.minimum(GENERIC_EFFICIENCY * in_wind / turbine.rated_kw, 1 + GENERIC_KNEE)
    load -= np.maximum(load - (1 - GENERIC_KNEE), 0) ** 2 / (4 * GENERIC_KNEE)
    power = turbine.rated_kw * np.minimum(load, 1)
    return Curve(GENERIC_SPEEDS, power, turbine.rated_kw, turbine.rotor_diameter)


def _from_table(path: str) -> Curve:
    if not Path(path).expanduser().is_file():
        raise InputError(f"there is no power curve '{path}'. Relative paths start at {Path.cwd()}.")
    table = read_table(path)
    speeds = _column(table, SPEED, "speed|^wind|^(v|ws)(ms|hub)", "sfcWind")
    powers = _column(table, POWER, "(power|output|leistung)(?!.*coef)|^p[km]?w$", POWER_OUTPUT, but=speeds)
    if not _is_in(table, powers, POWER_OUTPUT) and re.search(
        r"(?i)%|percent|p\.u\.|\bpu\b|norm", _heading(table, powers)
    ):
        raise InputError(
            f"{path} gives '{powers}' as a share. Multiply it by the rated power, and name it 'power (kW)'."
        )
    pace = _factor(table, speeds, "sfcWind")
    factor = _factor(table, powers, POWER_OUTPUT)
    speed = table.numbers(speeds, required=True, small=True) * (pace or 1)
    power = _powers(table, powers, speed, small=(factor or 1) > 100) * (factor or 1)
    if (bad := (speed < 0) | (speed > 100)).any():
        raise table.error(int(bad.argmax()), speeds, "is no wind speed. Give m s-1.")
    points = pd.DataFrame({"speed": speed, "power": power}).drop_duplicates()
    # A speed may come twice to draw the step at cut-in or cut-out.
    twice = points[points["power"] > 0].duplicated("speed")
    if twice.any():
        raise table.error(int(twice.idxmax()), speeds, "has two different powers. Keep one curve in a file.")
    # The step at cut-in is no ramp from the point before it.
    cut_in = points["speed"][points["power"] > 0].min()
    if ((points["speed"] == cut_in) & (points["power"] <= 0)).any():
        points = points[points["speed"] >= cut_in]
    speed, power = points.groupby("speed").max().reset_index().to_numpy().T
    rated = float(power.max())
    if rated <= 0 or len(speed) < 2:
        raise InputError(f"{path} needs two speeds or more, and some power above 0. Fill it in.")
    if rated > 2 * USUAL_KILOWATTS[1] or (
        factor is None and not USUAL_KILOWATTS[0] <= rated <= USUAL_KILOWATTS[1]
    ):
        raise InputError(
            f"{path} reaches {rated / (factor or 1):,g} in '{powers}', which looks like "
            f"{'MW' if rated < USUAL_KILOWATTS[0] else 'kW' if factor == units.KW_A_MW else 'W'}. "
            "Give the right units in the column's name: 'power (kW)', 'power (MW)' or 'power (W)'."
        )
    if pace is None and (half := _half_power_speed(speed, power)) > LATEST_HALF_POWER:
        raise InputError(
            f"{path} reaches half its power only at {half:.0f} in '{speeds}', which does not look like m s-1. "
            "Give the units in the column's name: 'speed (km/h)', 'speed (mph)', 'speed (knots)' or 'speed (m/s)'."
        )
    notes = [
        f"{path} jumps at {odd:g} m s-1 and back. Check the power there." for odd in _spikes(speed, power)[:1]
    ]
    if factor is None:
        notes.append(
            f"{path} gives no units of power, so kW is assumed. Name the column 'power (kW)' to confirm that."
        )
    return Curve(speed, power, rated, notes=tuple(notes))


def _powers(table: Table, column: str, speed: np.ndarray, small: bool) -> np.ndarray:
    """Read the powers as data sheets write them: with grouped thousands, and blank where the turbine stands still."""
    two_ways = np.array([bool(TWO_WAYS.fullmatch(text)) for text in table.text(column)])
    power = table.numbers(column, small=True)
    if two_ways.any() and not small:
        first = int(np.where(two_ways, speed, np.inf).argmin())
        # 2.000 after 950 is two thousand.
        if np.nanmax(power[speed < speed[first]], initial=0) > 10 * abs(power[first]):
            power[two_ways] *= 1000
        else:
            try:
                power = table.numbers(column)
            except InputError:
                problem = "may have a decimal mark or a thousands mark. Leave it out, or give two decimals."
                raise table.error(first, column, problem) from None
    running = speed[power > 0]
    if (
        hole := np.isnan(power) & (speed > running.min(initial=np.inf)) & (speed < running.max(initial=0))
    ).any():
        raise table.error(int(hole.argmax()), column, "is no number. Fill it in, or remove the row.")
    return np.nan_to_num(power)


def _half_power_speed(speed: np.ndarray, power: np.ndarray) -> float:
    return float(np.interp(power.max() / 2, np.maximum.accumulate(power), speed))


def _spikes(speed: np.ndarray, power: np.ndarray) -> np.ndarray:
    """The speeds whose power looks like a slip of the finger."""
    low, high = np.sort([power[:-2], power[2:]], axis=0)
    return speed[1:-1][(low > 0) & ((power[1:-1] > SPIKE * high) | (SPIKE * power[1:-1] < low))]


def _column(table: Table, names: tuple[str, ...], pattern: str, quantity: str, but: str | None = None) -> str:
    """Find a quantity's column. Units tell best, as a data sheet also has the rotor's speed and the sound's power."""
    others = [name for name in table.columns if name != but]
    if plain := [name for name in others if fold(_heading(table, name)) in map(fold, names)]:
        return table.column(plain[0])
    if len(measured := [name for name in others if _is_in(table, name, quantity)]) == 1:
        return measured[0]
    like = [name for name in others if re.search(pattern, fold(name))]
    return table.find(*names) or (like[0] if len(like) == 1 else table.column(names[0]))


def _is_in(table: Table, column: str, quantity: str) -> bool:
    return bool(meaning(stated_units(table, column, quantity) or "", quantity))


def _heading(table: Table, column: str) -> str:
    return f"{column} {table.units.get(column, '')}"


def _factor(table: Table, column: str, quantity: str) -> float | None:
    """The factor that converts a column to m s-1 or kW, or None if the table states no units."""
    if (text := stated_units(table, column, quantity)) is None:
        return None
    if factor := units.ratio(text, TARGETS[quantity]):
        return factor
    raise InputError(
        f"{table.source} gives '{column}' in '{text}', which cannot be converted to {TARGETS[quantity]}. "
        "Name the columns like 'speed (m/s)' and 'power (kW)', with the right units."
    )
