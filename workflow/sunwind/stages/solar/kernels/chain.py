"""From the sun and the weather to a plant's power, each link as pvlib has it.

The kernels work on a block of moments at once. Their loops neither call nor look up, so the processor takes
several moments in one instruction; `aim` does the look-ups beforehand.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from sunwind.numerics.compiling import kernel

SOLAR_CONSTANT = 1366.1  # W m-2: pvlib's, which its Erbs and Perez go by
STANDARD_IRRADIANCE = 1000.0  # W m-2
STANDARD_TEMPERATURE = 25.0  # degC
GROUND_COVERAGE = 0.35  # of a tracker's rows
COS_MAX_ROTATION = math.cos(math.radians(60))
SIN_MAX_ROTATION = math.sin(math.radians(60))
LOWEST_BEAM = math.cos(math.radians(87))  # Erbs gives a lower sun no beam
LOWEST_CIRCUMSOLAR = math.cos(math.radians(85))
NOMINAL_EFFICIENCY = 0.96  # of the inverter
COSINES = 8192  # steps of the tables in `Optics`

# Perez et al. (1990), all sites: the sky's clearness at which each bin starts, and f11, f12, f13, f21, f22, f23.
PEREZ = (
    (0.000, -0.008, 0.588, -0.062, -0.060, 0.072, -0.022),
    (1.065, 0.130, 0.683, -0.151, -0.019, 0.066, -0.029),
    (1.230, 0.330, 0.487, -0.221, 0.055, -0.064, -0.026),
    (1.500, 0.568, 0.187, -0.295, 0.109, -0.152, -0.014),
    (1.950, 0.873, -0.392, -0.362, 0.226, -0.462, 0.001),
    (2.800, 1.132, -1.237, -0.412, 0.288, -0.823, 0.056),
    (4.500, 1.060, -1.600, -0.359, 0.264, -1.127, 0.131),
    (6.200, 0.678, -0.327, -0.250, 0.156, -1.377, 0.251),
)

# A block is one flat array of these rows. Their offsets are constants, so the compiler sees that none overlap.
BLOCK = 384  # moments
ROWS = 19
EAST, NORTH, UP, TOP = (BLOCK * row for row in range(4))  # the sun's direction, and its light above the air
ZENITH, AIR_MASS, INCIDENCE, TRANSMITTED, COS_TILT, SIN_TILT = (BLOCK * row for row in range(4, 10))
GLOBAL, DIRECT, DIFFUSE, AIR, WIND = (BLOCK * row for row in range(10, 15))  # in W m-2, degC and m s-1
IN_PLANE, EFFECTIVE, POWER, CLIPPED = (BLOCK * row for row in range(15, ROWS))


class Design(NamedTuple):
    """The plant at each cell. Angles are in radians, and those of a tracker are its axis'."""

    lat: np.ndarray
    lon: np.ndarray
    capacity: np.ndarray  # kW, DC
    tilt: np.ndarray
    azimuth: np.ndarray
    tracks: np.ndarray
    dc_ac_ratio: np.ndarray
    temperature_coefficient: np.ndarray
    albedo: np.ndarray
    losses: np.ndarray


class Optics(NamedTuple):
    """Functions of an angle, at even steps of its cosine from 0 to 1."""

    angle: np.ndarray
    air_mass: np.ndarray
    transmitted: np.ndarray


@cache
def optics() -> Optics:
    """Tabulate pvlib's relative air mass (Kasten and Young) and its physical incidence-angle modifier."""
    from pvlib import atmosphere, iam

    angle = np.arccos(np.linspace(0, 1, COSINES + 1))
    degrees = np.degrees(angle)
    tables = (angle, atmosphere.get_relative_airmass(degrees), iam.physical(degrees))
    return Optics(*(np.asarray(table, np.float32) for table in tables))


@kernel
def aim(block: np.ndarray, design: Design, cell: int, tables: Optics) -> None:
    """From the sun's direction, find how the modules lie and how the beam meets them."""
    sin_tilt, cos_tilt = math.sin(design.tilt[cell]), math.cos(design.tilt[cell])
    sin_azimuth, cos_azimuth = math.sin(design.azimuth[cell]), math.cos(design.azimuth[cell])
    for n in range(BLOCK):
        ahead = block[EAST + n] * sin_azimuth + block[NORTH + n] * cos_azimuth
        block[INCIDENCE + n] = ahead * sin_tilt + block[UP + n] * cos_tilt
        block[COS_TILT + n] = cos_tilt
        block[SIN_TILT + n] = sin_tilt
    if design.tracks[cell]:
        for n in range(BLOCK):
            normal = block[INCIDENCE + n]
            aside = abs(block[EAST + n] * cos_azimuth - block[NORTH + n] * sin_azimuth)
            inverse = 1 / math.sqrt(aside * aside + normal * normal + 1e-30)
            # Rows turn back from the sun until they no longer shade each other (Anderson and Mikofski 2020).
            cos_back = min(abs(normal) * inverse * (1 / GROUND_COVERAGE), 1.0)
            sin_back = math.sqrt(1 - cos_back * cos_back)
            cos_turn = (normal * cos_back + aside * sin_back) * inverse
            sin_turn = (aside * cos_back - normal * sin_back) * inverse
            sin_turn = SIN_MAX_ROTATION if cos_turn < COS_MAX_ROTATION else sin_turn
            cos_turn = min(max(cos_turn, COS_MAX_ROTATION), 1.0)
            block[INCIDENCE + n] = aside * sin_turn + normal * cos_turn
            block[COS_TILT + n] = cos_turn * cos_tilt
            block[SIN_TILT + n] = math.sqrt(1 - (cos_turn * cos_tilt) ** 2)
    for n in range(BLOCK):
        block[INCIDENCE + n] = max(block[INCIDENCE + n], 0.0)
        height = np.uint32(block[UP + n] * COSINES + 0.5)
        block[ZENITH + n] = tables.angle[height]
        block[AIR_MASS + n] = tables.air_mass[height]
        block[TRANSMITTED + n] = tables.transmitted[np.uint32(block[INCIDENCE + n] * COSINES + 0.5)]


@kernel
def split(block: np.ndarray) -> None:
    """Split global radiation into direct normal and diffuse (Erbs et al. 1982)."""
    for n in range(BLOCK):
        total = block[GLOBAL + n]
        up = block[UP + n]
        k = total / (block[TOP + n] * max(up, 0.065))
        share = 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + k * 12.336)))
        share = 1 - 0.09 * k if k <= 0.22 else share
        share = 0.165 if k > 0.8 else share
        share = 1.0 if up < LOWEST_BEAM else share
        block[DIFFUSE + n] = total * share
        block[DIRECT + n] = total * (1 - share) / max(up, LOWEST_BEAM)


@kernel
def transpose(block: np.ndarray, albedo: float) -> None:
    """Find the light in the modules' plane (Perez et al. 1990), and what of it passes the glass."""
    for n in range(BLOCK):
        diffuse = block[DIFFUSE + n]
        zenith = block[ZENITH + n]
        cubed = 1.041 * zenith * zenith * zenith
        # The sky's clearness is `clear / unit`.
        unit = diffuse * (1 + cubed)
        clear = unit + block[DIRECT + n]
        _, f11, f12, f13, f21, f22, f23 = PEREZ[0]
        for row in range(1, len(PEREZ)):
            if clear >= PEREZ[row][0] * unit:
                _, f11, f12, f13, f21, f22, f23 = PEREZ[row]
        brightness = diffuse * block[AIR_MASS + n] / block[TOP + n]
        circumsolar = max(f11 + f12 * brightness + f13 * zenith, 0.0)
        horizon = f21 + f22 * brightness + f23 * zenith
        sky = (
            (1 - circumsolar) * (1 + block[COS_TILT + n]) / 2
            + circumsolar * block[INCIDENCE + n] / max(block[UP + n], LOWEST_CIRCUMSOLAR)
            + horizon * block[SIN_TILT + n]
        )
        scattered = diffuse * max(sky, 0.0) + block[GLOBAL + n] * albedo * (1 - block[COS_TILT + n]) / 2
        beam = block[DIRECT + n] * block[INCIDENCE + n]
        block[IN_PLANE + n] = scattered + beam
        block[EFFECTIVE + n] = scattered + beam * block[TRANSMITTED + n]


@kernel
def convert(block: np.ndarray, design: Design, cell: int) -> None:
    """Find the AC power and what the inverter clips, in kW (Faiman 2008; Dobos 2014)."""
    rated = design.capacity[cell] / design.dc_ac_ratio[cell]
    load_of_light = (
        (1 - design.losses[cell]) * design.dc_ac_ratio[cell] * NOMINAL_EFFICIENCY / STANDARD_IRRADIANCE
    )
    coefficient = design.temperature_coefficient[cell]
    for n in range(BLOCK):
        module = block[AIR + n] + block[IN_PLANE + n] / (25 + 6.84 * block[WIND + n])
        load = load_of_light * block[EFFECTIVE + n] * (1 + coefficient * (module - STANDARD_TEMPERATURE))
        unclipped = max((load * (0.9858 - 0.0162 * load) - 0.0059) * (1 / 0.9637), 0.0)
        block[POWER + n] = rated * min(unclipped, 1.0)
        block[CLIPPED + n] = rated * max(unclipped - 1, 0.0)
