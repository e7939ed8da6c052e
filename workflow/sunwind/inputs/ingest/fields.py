"""Tell which of a file's variables holds what the user asked for."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from sunwind.core.errors import InputError
from sunwind.core.variables import VARIABLES
from sunwind.inputs.ingest.piece import Component, listed
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.heights import (
    BOOM,
    LOWEST_PRESSURE,
    SPEED,
    STATISTIC,
    heights_in,
    spaced,
    without_heights,
)
from sunwind.inputs.tables.stated import without_units
from sunwind.inputs.tables.subjects import MINUTES, is_no_mean_wind

# Patterns of lower-case names, best first.
ALIASES: dict[tuple[str, Component], str] = {
    ("rsds", "whole"): "rsds rsdsadjust ssrd avg_sdswrf msdwswrf swgdn ghi sis dswrf dswrfsfc sdswrf "
    "allsky_sfc_sw_dwn swdown acswdnb aswglob_s qq shortwave_radiation shortwave_radiation_sum",
    ("rlds", "whole"): "rlds rldsadjust strd avg_sdlwrf msdwlwrf dlwrf dlwrfsfc sdlwrf allsky_sfc_lw_dwn "
    "lwdown glw sdl lwgab",
    (
        "tas",
        "whole",
    ): "tas tasadjust t2m 2t t_2m tmp2m temperature_2m 2m_temperature air_temperature temp_air "
    "tair temperature",
    ("psl", "whole"): "psl msl slp mslp prmsl pmsl",
    ("zg", "whole"): r"zg zg\d+ hgt gh z z\d+ h\d{3,4} geopotential",
    ("sfcWind", "whole"): r"sfcwind sfcwindadjust si\d+ \d+si ws\d+m? wind_?speed_?\d+m? "
    "wind_?speed wspd ws wind fg",
    ("sfcWind", "eastward"): r"uas u_?\d+m? \d+u ua\d+m uwnd ugrd u",
    ("sfcWind", "northward"): r"vas v_?\d+m? \d+v va\d+m vwnd vgrd v",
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
    ("tas", "whole"): ("air_temperature",),
    ("sfcWind", "eastward"): ("eastward_wind", "x_wind", "grid_eastward_wind"),
    ("sfcWind", "northward"): ("northward_wind", "y_wind", "grid_northward_wind"),
}
# Extremes and the air aloft have the same standard name as tas.
OTHER_TEMPERATURES = re.compile(r"(?i).*(max|min|dew).*|m[xn]2t.*|t[xn]|ta?_?\d*")
# ECMWF stamps these at the end of their interval, and its older NetCDF files do not say so.
ENDING = frozenset({"ssrd", "strd", "msdwswrf", "msdwlwrf", "avg_sdswrf", "avg_sdlwrf"})
STANDARD_HEIGHT = 10.0  # m
# What is left of a wind's name without its height, its units and such words as `at` and `avg`.
WINDS: dict[Component, str] = {
    "whole": rf"{SPEED}|anem(ometer)?",
    "eastward": r"u ?(wind|wnd|grd|component of wind)?|ua|wind u|eastward wind",
    "northward": r"v ?(wind|wnd|grd|component of wind)?|va|wind v|northward wind",
}
ASIDE = re.compile(
    rf"(?i){MINUTES}|(?<![a-z])(at|agl|above ?ground|height|ch|{STATISTIC}|{BOOM})(?![a-z])|[\W\d_]"
)


class NoSuchField(InputError):
    """The file holds other variables. That is no fault if another file of the dataset has the right one."""


class Field(NamedTuple):
    name: str
    component: Component = "whole"
    height: float | None = None


def find_fields(spec: OneVariable, standard_names: Mapping[str, str], source: str) -> list[Field]:
    """The candidates among a file's variables, given with their standard names. Wind may have several."""
    if spec.field is None and spec.variable in VARIABLES:
        found = [
            field
            for variable, component in ALIASES
            if variable == spec.variable
            for field in _by_alias(spec, component, standard_names)
            or _by_standard_name(spec, component, standard_names, source)
        ]
        if spec.variable == "sfcWind" and (
            not found or (spec.height and not nearest_height((field.height for field in found), spec.height))
        ):
            found += _by_height(spec, standard_names, source, any_height=not found)
    else:
        found = _by_name(spec, standard_names)
        if not found and spec.field is None and spec.variable == "tas":
            near_ground = {n: s for n, s in standard_names.items() if not OTHER_TEMPERATURES.fullmatch(n)}
            found = _by_alias(spec, "whole", standard_names) or _by_standard_name(
                spec, "whole", near_ground, source
            )
    if not found:
        raise NoSuchField(
            f"{source} holds no {listed(spec.field or spec.variable)}. It has: "
            f"{listed(list(standard_names), 30) or 'no series'}. Name the right one with `field`."
        )
    return found


def nearest_height(heights: Iterable[float | None], wanted: float) -> float | None:
    """Within 1 %, so that 61 m finds 200 ft."""
    near = [height for height in heights if height and abs(height - wanted) <= 0.01 * wanted]
    return min(near, key=lambda height: abs(height - wanted), default=None)


def named_field(
    spec: OneVariable, name: str, others: Collection[str], component: Component = "whole"
) -> Field:
    """With the height that its name gives a wind. `others` are the names beside it."""
    heights = heights_in(name, others) if spec.variable == "sfcWind" else []
    if len(heights) > 1 and spec.height is None:
        raise InputError(f"'{name}' may be a wind at any of {listed(heights)} m. Set `height`.")
    return Field(name, component, heights[0] if len(heights) == 1 else None)


def _by_name(spec: OneVariable, standard_names: Mapping[str, str]) -> list[Field]:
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
            found.append(named_field(spec, name, standard_names, component))
        elif len(alike := [other for other, standard in standard_names.items() if standard == name]) == 1:
            found.append(named_field(spec, alike[0], standard_names, component))
    return found


def _by_alias(spec: OneVariable, component: Component, names: Collection[str]) -> list[Field]:
    """The best match for each height."""
    found: dict[float | None, Field] = {}
    for pattern in ALIASES.get((spec.variable, component), "").split():
        fields = [
            named_field(spec, name, names, component)
            for name in names
            if re.fullmatch(pattern, _plain(name))
            and not (spec.variable == "sfcWind" and (_is_aloft(name) or is_no_mean_wind(name)))
        ]
        if len({field.height for field in fields}) < len(fields):
            alike = listed([field.name for field in fields])
            raise InputError(f"each of {alike} could be {spec.variable}. Name one with `field`.")
        for field in fields:
            found.setdefault(field.height, field)
    return list(found.values())


def _is_aloft(name: str) -> bool:
    number = re.search(r"\d+", _plain(name))
    return bool(number and int(number[0]) >= LOWEST_PRESSURE and not heights_in(name))


def _by_height(spec: OneVariable, names: Collection[str], source: str, any_height: bool) -> list[Field]:
    """Winds in freer spellings, such as `Spd80mN`. Gusts, extremes, directions and deviations are none."""
    fields = [
        named_field(spec, name, names, component)
        for name in names
        for stem in [
            " ".join(ASIDE.sub(" ", without_units(spaced(without_heights(name)), "sfcWind")).split())
        ]
        for component, pattern in WINDS.items()
        if re.fullmatch(pattern, stem.lower()) and heights_in(name, names)
    ]
    nearest = nearest_height((field.height for field in fields), spec.height or STANDARD_HEIGHT)
    if not (chosen := [field for field in fields if nearest and field.height == nearest]):
        if not any_height:
            return []
        if len({field.height for field in fields}) > 1:
            return fields  # whose heights are offered as the choice
        chosen = fields
    if len({field.component for field in chosen}) < len(chosen):
        mast = ", ".join(f'"{field.name}": {field.height:g}' for field in chosen)
        raise InputError(
            f"in {source}, each of {listed([field.name for field in chosen])} could be sfcWind. Name one with "
            f"`field`. In a table, `field: {{{mast}}}` averages them."
        )
    return chosen


def _plain(name: str) -> str:
    """A column such as `Wind Speed (m/s)` as a variable would be named."""
    return "_".join(re.sub(r"\(.*\)|\[.*\]", "", name).lower().split())


def _by_standard_name(
    spec: OneVariable, component: Component, standard_names: Mapping[str, str], source: str
) -> list[Field]:
    variable = spec.variable
    wanted = STANDARD_NAMES.get((variable, component), ())
    if component == "whole" and variable in VARIABLES:
        wanted = (*wanted, VARIABLES[variable].standard_name)
    names = [name for name, standard in standard_names.items() if standard in wanted]
    fields = [named_field(spec, name, standard_names, component) for name in names]
    if len(names) > 1 and len({field.height for field in fields} - {None}) < len(names):
        raise InputError(f"in {source}, each of {listed(names)} could be {variable}. Name one with `field`.")
    return fields
