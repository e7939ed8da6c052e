"""Tell which of a file's variables holds what the user asked for."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from sunwind.errors import InputError
from sunwind.ingest.piece import Component, listed
from sunwind.study.dataset import Dataset
from sunwind.variables import VARIABLES

# Patterns of lower-case names, best first. A group captures the height of a wind.
ALIASES: dict[tuple[str, Component], str] = {
    ("rsds", "whole"): "rsds rsdsadjust ssrd avg_sdswrf msdwswrf swgdn ghi sis dswrf dswrfsfc sdswrf "
    "allsky_sfc_sw_dwn swdown acswdnb aswglob_s qq",
    ("rlds", "whole"): "rlds rldsadjust strd avg_sdlwrf msdwlwrf dlwrf dlwrfsfc sdlwrf allsky_sfc_lw_dwn "
    "lwdown glw sdl lwgab",
    ("psl", "whole"): "psl msl slp mslp prmsl pmsl",
    ("zg", "whole"): r"zg zg\d+ hgt gh z z\d+ h\d{3,4} geopotential",
    ("sfcWind", "whole"): r"sfcwind sfcwindadjust si(\d+) (\d+)si ws(\d+)m? wind_?speed_?(\d+)m? "
    "wind_?speed wspd ws wind fg",
    ("sfcWind", "eastward"): r"uas u_?(\d+)m? (\d+)u ua(\d+)m uwnd ugrd u",
    ("sfcWind", "northward"): r"vas v_?(\d+)m? (\d+)v va(\d+)m vwnd vgrd v",
}
STANDARD_NAMES: dict[tuple[str, Component], tuple[str, ...]] = {
    ("rsds", "whole"): (
        "surface_downwelling_shortwave_flux",
        "integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air",
    ),
    ("rlds", "whole"): (
        "surface_downwelling_longwave_flux",
        "integral_wrt_time_of_surface_downwelling_longwave_flux_in_air",
    ),
    ("psl", "whole"): ("air_pressure_at_sea_level",),
    ("zg", "whole"): ("geopotential",),
    ("sfcWind", "eastward"): ("eastward_wind", "x_wind", "grid_eastward_wind"),
    ("sfcWind", "northward"): ("northward_wind", "y_wind", "grid_northward_wind"),
}
# ECMWF stamps these at the end of their interval, and its older NetCDF files do not say so.
ENDING = frozenset({"ssrd", "strd", "msdwswrf", "msdwlwrf", "avg_sdswrf", "avg_sdlwrf"})
# From here up, the number in a name such as U850 is a pressure.
LOWEST_PRESSURE_IN_NAME = 250


class NoSuchField(InputError):
    """The file holds other variables. That is no fault if another file of the dataset has the right one."""


class Field(NamedTuple):
    name: str
    component: Component = "whole"
    height: float | None = None


def find_fields(spec: Dataset, standard_names: Mapping[str, str], source: str) -> list[Field]:
    """The candidates among a file's variables, given with their standard names. Wind may have several."""
    if spec.field is None and spec.variable in VARIABLES:
        found = [
            field
            for variable, component in ALIASES
            if variable == spec.variable
            for field in _by_alias(variable, component, standard_names)
            or _by_standard_name(variable, component, standard_names, source)
        ]
    else:
        found = _by_name(spec, standard_names)
    if not found:
        raise NoSuchField(
            f"{source} holds no {listed(spec.field or spec.variable)}. It has: "
            f"{listed(list(standard_names), 30) or 'no series'}. Name the right one with `field`."
        )
    return found


def _by_name(spec: Dataset, standard_names: Mapping[str, str]) -> list[Field]:
    wanted: dict[Component, str]
    if isinstance(spec.field, dict):
        raise InputError("`field` gives heights to columns only in a site table. Name one variable.")
    if isinstance(spec.field, tuple):
        if spec.variable != "sfcWind":
            raise InputError("two names in `field` are the components of sfcWind. Give one name.")
        wanted = {"eastward": spec.field[0], "northward": spec.field[1]}
    else:
        wanted = {"whole": spec.field or spec.variable}
    found = []
    for component, name in wanted.items():
        alike = [other for other in standard_names if other.lower() == name.lower()]
        if name in standard_names or len(alike) == 1:
            name = name if name in standard_names else alike[0]
            known = _by_alias(spec.variable, component, {name: ""})
            found.append(known[0] if known else Field(name, component))
        elif len(alike := [other for other, standard in standard_names.items() if standard == name]) == 1:
            found.append(Field(alike[0], component))
    return found


def _by_alias(variable: str, component: Component, standard_names: Mapping[str, str]) -> list[Field]:
    """The best match for each height."""
    found: dict[float | None, Field] = {}
    for pattern in ALIASES.get((variable, component), "").split():
        matches = [(name, match) for name in standard_names if (match := re.fullmatch(pattern, _plain(name)))]
        if len(matches) > 1 and not matches[0][1].groups():
            names = listed([name for name, _ in matches])
            raise InputError(f"each of {names} could be {variable}. Name one with `field`.")
        for name, match in matches:
            height = float(match[1]) if match.groups() else None
            if height is None or height < LOWEST_PRESSURE_IN_NAME or name.lower().endswith("m"):
                found.setdefault(height, Field(name, component, height))
    return list(found.values())


def _plain(name: str) -> str:
    """A column such as `Wind Speed (m/s)` as a variable would be named."""
    return "_".join(re.sub(r"\(.*\)|\[.*\]", "", name).lower().split())


def _by_standard_name(
    variable: str, component: Component, standard_names: Mapping[str, str], source: str
) -> list[Field]:
    wanted = STANDARD_NAMES.get((variable, component), ())
    if component == "whole":
        wanted = (*wanted, VARIABLES[variable].standard_name)
    names = [name for name, standard in standard_names.items() if standard in wanted]
    if len(names) > 1:
        raise InputError(f"in {source}, each of {listed(names)} could be {variable}. Name one with `field`.")
    return [Field(name, component) for name in names]
