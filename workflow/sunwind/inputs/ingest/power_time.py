"""NASA POWER's time standard, which is UTC or local solar time (LST), in any of its formats."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.clocks import standard_offset
from sunwind.inputs.ingest.piece import DAY, Piece
from sunwind.inputs.keys.dataset import OneVariable

STANDARD = re.compile(r"(?i)(?<![a-z])(UTC|LST)(?![a-z]|[-+]\d)")
ISSUED_NAME = re.compile(r"POWER_(Point|Regional|Global)_")
MAKER = re.compile(r"NASA.{0,80}POWER|POWER.{0,80}NASA|power\.larc|^POWER\b")
SOLAR_DAYS = "NASA POWER's days are in local solar time here, and are kept so. For UTC days, ask it for UTC."
ASSUMED = (
    "Neither the header nor the name of {} gives its time standard, so NASA POWER's default is assumed: local "
    "solar time. If it is UTC, set `time_zone: 0`."
)


def named_in(text: str) -> str | None:
    """UTC or LST, whichever the text names last."""
    found = STANDARD.findall(text)
    return found[-1].upper() if found else None


def is_named_as_issued(source: str) -> bool:
    """Whether a table without POWER's header still has its name, which ends with the time standard."""
    return bool(re.search(r"POWER_Point_Hourly_[\d_]+\w+[EW]_(UTC|LST)\.\w+$", source))


def from_netcdf(spec: OneVariable, piece: Piece, field: str, attrs: Mapping[Any, Any]) -> Piece:
    """The piece in UTC if it is from one of POWER's files, with its global `attrs`; else as it is."""
    credited = any(MAKER.search(str(value)) for value in attrs.values())
    if not (ISSUED_NAME.search(piece.source) or (credited and field.isupper())):
        return piece
    said = (
        str(value)
        for key, value in attrs.items()
        if re.fullmatch(r"(?i)time.?(standard|zone)|title", str(key))
    )
    return in_utc(spec, replace(piece, utc_by_convention=False), named_in(" ".join(said)))


def in_utc(spec: OneVariable, piece: Piece, in_header: str | None) -> Piece:
    """Hours get their bounds in UTC. Days stay as they are."""
    name = re.split(r"[/\\]", piece.source)[-1]
    standard = in_header or named_in(name)
    stamps = np.asarray(piece.stamps)
    is_daily = len(np.unique(stamps % DAY)) == 1
    solar = np.unique(np.round(((piece.places.lon + 180) % 360 - 180) / 15))
    given = None if spec.time_zone is None else standard_offset(spec.time_zone)
    notes = list(piece.notes)
    if standard is None and given is None:
        standard = "LST"
        notes.append(ASSUMED.format(piece.source))
    elif standard == "LST" and is_daily:
        notes.append(SOLAR_DAYS)
    hours = {"UTC": 0, "LST": solar[0], None: given}[standard]
    if given is not None and given != hours:
        notes.append(f"`time_zone` is not used, because {piece.source} says that it is in {standard}.")
    if is_daily:
        return replace(piece, notes=tuple(notes))
    if standard == "LST" and len(solar) > 1:
        raise InputError(
            f"{piece.source} has hours of local solar time, which differ between its longitudes. "
            "Ask NASA POWER for UTC, or set `time_zone: 0` if it is that."
        )
    start = stamps // 3600 * 3600 - round(3600 * hours)
    units = piece.units and re.sub(r"/hr$", "/hour", piece.units)
    if units == "MJ/hour":  # POWER leaves out the square metre
        units = "MJ/m^2/hour"
    return replace(
        piece, stamps=start, bounds=np.stack([start, start + 3600], axis=1), units=units, notes=tuple(notes)
    )
