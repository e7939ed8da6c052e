"""Power curves, from turbine-models or from a user's table."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from sunwind.errors import InputError
from sunwind.study.energy import packaged_curves, unknown_turbine
from sunwind.tables.reading import read_table
from sunwind.tables.table import Table
from sunwind.tables.text import fold

KILOWATTS = {"kw": 1.0, "kilowatts?": 1.0, "mw": 1e3, "megawatts?": 1e3, "w": 1e-3, "watts?": 1e-3}
METRES_A_SECOND = {"km.?h|kph": 1 / 3.6, "mph": 0.44704, "kn|kts?|knots?": 1852 / 3600}
SPEED = ("wind speed", "speed", "wind", "ws", "v", "u", "velocity", "windgeschwindigkeit")
POWER = ("power", "p", "output", "kw", "mw", "w", "leistung", "puissance", "potencia", "value")
USUAL_KILOWATTS = (50, 30_000)
EARLY_CUT_OUT = 20  # m s-1


class Curve(NamedTuple):
    """Linear between its points, and zero outside them."""

    speed: np.ndarray
    power: np.ndarray  # kW
    rated: float
    diameter: float | None = None
    notes: tuple[str, ...] = ()


def load_curve(turbine: str, cut_out: float | None = None) -> Curve:
    if problem := unknown_turbine(turbine):
        raise InputError(f"'{turbine}' {problem}")
    packaged = packaged_curves().get(turbine)
    curve, stated = _packaged(packaged) if packaged else (_from_table(turbine), None)
    cut_out = cut_out or stated
    # Trailing zeros only mark the stop: power does not ramp down to them.
    end = np.flatnonzero(curve.power > 0)[-1] + 1
    speed, power, notes = curve.speed[:end], np.maximum(curve.power[:end], 0), curve.notes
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


def _packaged(file: Path) -> tuple[Curve, float | None]:
    points = pd.read_csv(file).rename(columns=str.strip)[["Wind Speed [m/s]", "Power [kW]"]].dropna()
    speed, power = points.groupby("Wind Speed [m/s]").max().reset_index().to_numpy(dtype=float).T
    sheet = file.parents[2] / "specs" / file.parent.name / f"{file.stem}.yaml"
    facts = yaml.load(sheet.read_text(encoding="utf-8"), yaml.SafeLoader) if sheet.is_file() else {}
    rated = facts.get("rated_power") or power.max()
    return Curve(speed, power, float(rated), facts.get("rotor_diameter")), facts.get("cut_out_wind_speed")


def _from_table(path: str) -> Curve:
    if not Path(path).expanduser().is_file():
        raise InputError(f"there is no power curve '{path}'. Relative paths start at {Path.cwd()}.")
    table = read_table(path)
    speeds = _column(table, SPEED, "speed|^wind|^(v|ws)(ms|hub)")
    powers = _column(table, POWER, "(power|output|leistung)(?!.*coef)|^p[km]?w$", but=speeds)
    speed = table.numbers(speeds, required=True, small=True) * (_factor(table, speeds, METRES_A_SECOND) or 1)
    factor = _factor(table, powers, KILOWATTS)
    power = table.numbers(powers, required=True, small=factor == KILOWATTS["mw"]) * (factor or 1)
    if (bad := (speed < 0) | (speed > 100)).any():
        raise table.error(int(bad.argmax()), speeds, "is no wind speed. Give m s-1.")
    points = pd.DataFrame({"speed": speed, "power": power}).drop_duplicates()
    # A speed may come twice to draw the step at cut-in or cut-out.
    twice = points[points["power"] > 0].duplicated("speed")
    if twice.any():
        raise table.error(int(twice.idxmax()), speeds, "has two different powers. Keep one curve in a file.")
    speed, power = points.groupby("speed").max().reset_index().to_numpy().T
    rated = float(power.max())
    if rated <= 0 or len(speed) < 2:
        raise InputError(f"{path} needs two speeds or more, and some power above 0. Fill it in.")
    if rated > 2 * USUAL_KILOWATTS[1] or (
        factor is None and not USUAL_KILOWATTS[0] <= rated <= USUAL_KILOWATTS[1]
    ):
        raise InputError(
            f"{path} reaches {rated / (factor or 1):,g} in '{powers}', which looks like "
            f"{'MW' if rated < USUAL_KILOWATTS[0] else 'kW' if factor == 1e3 else 'W'}. "
            "Give the right units in the column's name: 'power (kW)', 'power (MW)' or 'power (W)'."
        )
    note = f"{path} gives no units of power, so kW is assumed. Name the column 'power (kW)' to confirm that."
    return Curve(speed, power, rated, notes=() if factor else (note,))


def _column(table: Table, names: tuple[str, ...], pattern: str, but: str | None = None) -> str:
    like = [name for name in table.columns if name != but and re.search(pattern, fold(name))]
    return table.find(*names) or (like[0] if len(like) == 1 else table.column(names[0]))


def _factor(table: Table, column: str, units: dict[str, float]) -> float | None:
    text = re.sub(r"(?<=[a-z]{2})(?=[kKM]W)", " ", f"{column} {table.units.get(column, '')}").lower()
    return next((f for unit, f in units.items() if re.search(f"(?<![a-z])({unit})(?![a-z])", text)), None)
