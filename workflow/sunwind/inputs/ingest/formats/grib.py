"""GRIB 1 and 2, through cfgrib. Each variable is opened alone, along the time for which it is valid."""

import hashlib
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import cf, containers
from sunwind.inputs.ingest.fields import NoSuchField, find_fields
from sunwind.inputs.ingest.piece import Piece, listed
from sunwind.inputs.keys.dataset import OneVariable

NEAR_GROUND = ("surface", "heightAboveGround", "meanSea")
NAMES = {"tas": "t2m"}
MOST_POINTS = 10**6  # of a grid without rows and columns, each of which becomes a site


class Kind(NamedTuple):
    """Messages that make one array. The names are ecCodes' keys."""

    paramId: int
    typeOfLevel: str
    stepType: str


class Message(NamedTuple):
    name: str
    standard_name: str
    valid: tuple[int, int]  # date and time
    start: float  # of its interval, in hours of the forecast
    end: float
    layer: tuple[float, int | None]  # level and member
    grid: str  # a checksum of its description


def recognises(head: bytes) -> bool:
    """A bulletin has a few lines before the first message."""
    at = head.find(b"GRIB")
    return at == 0 or (at > 0 and head[at + 7 : at + 8] in (b"\x01", b"\x02") and head[:at].isascii())


def read(spec: OneVariable, path: Path, source: str, scratch: Path) -> Iterator[Piece]:
    try:
        import cfgrib
        from eccodes import CodesInternalError
    except (ImportError, RuntimeError) as error:  # the latter, if ecCodes' own library is missing
        raise InputError(
            f"{source} is GRIB, which needs sunwind's extra `grib` ({error}). Run `pip install cfgrib eccodes` "
            "in sunwind's environment, or convert the file with `cdo -f nc4 copy`."
        ) from None
    select = dict(spec.select)
    step = select.pop("step", None)
    if step is not None and not isinstance(step, float | int):
        raise InputError("`step` in `select` is one number of hours, such as 6. Change it.")
    spec = spec.model_copy(update={"select": select})
    try:
        kinds = _survey(cfgrib.FileStream(str(path), errors="raise"))
    except (CodesInternalError, EOFError, KeyError, ValueError) as error:
        raise containers.damaged(f"the GRIB file {source}", error) from None
    if spec.field is None and any(own[0].name == NAMES.get(spec.variable) for own in kinds.values()):
        spec = spec.model_copy(update={"field": NAMES[spec.variable]})
    # The index goes to the scratch folder: cfgrib would leave it beside the data.
    index = scratch / (hashlib.sha256(bytes(path.resolve())).hexdigest()[:20] + ".{short_hash}.idx")
    for kind in _wanted(spec, kinds, source):
        if len({message.grid for message in kinds[kind]}) > 1:
            raise InputError(f"{source} has {kinds[kind][0].name} on several grids. Split the file by grid.")
        keys = kind._asdict() | _one_step(kinds[kind], kind, step, source)
        try:
            dataset = _open(path, keys, index)
        except (CodesInternalError, KeyError, ValueError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise InputError(
                f"in {source}, the GRIB messages of {kinds[kind][0].name} form no single grid of points "
                f"({cause}). Split the file by grid, or convert it with `cdo -f nc4 copy`."
            ) from None
        if dataset.sizes.get("values", 0) > MOST_POINTS:
            raise InputError(
                f"{source} has a grid of {dataset.sizes['values']:,} points without rows and columns, over the "
                f"limit of {MOST_POINTS:,}. Put it on a regular grid, for example with `cdo remapbil`."
            )
        notes: tuple[str, ...] = ()
        if repeats := len(kinds[kind]) - len(set(kinds[kind])):
            notes = (
                f"{source} repeats {repeats:,} field(s) of {kinds[kind][0].name}. The first of each is read.",
            )
        for piece in cf.read(spec, dataset, source):
            yield replace(piece, notes=piece.notes + notes)


def _survey(stream: Any) -> dict[Kind, list[Message]]:
    kinds = defaultdict(list)
    for _, message in stream.items():
        name = message.get("cfVarName", "unknown")
        kinds[Kind(*(message[key] for key in Kind._fields))].append(
            Message(
                message["shortName"] if name == "unknown" else name,
                message.get("cfName", ""),
                (message["validityDate"], message["validityTime"]),
                message["startStep:float"],
                message["endStep:float"],
                (message.get("level:float"), message.get("number")),
                message["md5GridSection"],
            )
        )
    return kinds


def _wanted(spec: OneVariable, kinds: dict[Kind, list[Message]], source: str) -> list[Kind]:
    """A name may recur on several types of level: that in `select` counts, else the usual one."""
    usual = ("isobaricInhPa",) if spec.variable == "zg" else NEAR_GROUND
    named = [kind for kind in kinds if kind.typeOfLevel in spec.select]
    for candidates in (named, [kind for kind in kinds if kind.typeOfLevel in usual], list(kinds)):
        # A mean over the step is better than an instant, so it comes last and stays.
        ranked = sorted(candidates, key=lambda kind: kind.stepType in ("avg", "accum"))
        by_name = {kinds[kind][0].name: kind for kind in ranked}
        try:
            names = {name: kinds[kind][0].standard_name for name, kind in by_name.items()}
            fields = find_fields(spec, names, source)
        except NoSuchField as error:
            miss = error
            continue
        for field in fields:
            levels = {
                kind.typeOfLevel: kinds[kind][0].layer[0]
                for kind in ranked
                if kinds[kind][0].name == field.name
            }
            if len(levels) > 1:
                key, level = next(iter(levels.items()))
                raise InputError(
                    f"{source} has {field.name} on levels of the types {listed(list(levels))}. "
                    f"Choose one, as in `select: {{{key}: {level:g}}}`."
                )
        return [by_name[field.name] for field in fields]
    raise miss


def _one_step(messages: list[Message], kind: Kind, step: float | None, source: str) -> dict[str, float]:
    """The filter for `step`. Of two forecasts for one time, cfgrib would silently take the first."""
    name = messages[0].name
    steps = sorted({message.end for message in messages})
    advice = f"Choose one of the steps {listed(steps)}, as in `select: {{step: {steps[-1]:g}}}`."
    if step is not None:
        if step not in steps:
            raise InputError(f"{source} has no step {step:g} of {name}. {advice}")
        return {"endStep:float": step}
    if len({(message.valid, message.end) for message in messages}) > len({m.valid for m in messages}):
        raise InputError(f"{source} has forecasts of {name} that overlap in time. {advice}")
    if kind.stepType == "avg" and len({message.end - message.start for message in messages} - {0}) > 1:
        raise InputError(f"{source} has means of {name} over periods of different lengths. {advice}")
    return {}


def _open(path: Path, keys: dict[str, Any], index: Path) -> xr.Dataset:
    from cfgrib.xarray_plugin import CfGribBackend

    options: dict[str, Any] = {
        "filter_by_keys": keys,
        "indexpath": str(index),
        "time_dims": ("valid_time",),
        "ignore_keys": ["dataType"],  # a series may join analyses and forecasts
        "errors": "raise",
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        dataset = xr.open_dataset(path, engine=CfGribBackend, **containers.UNDECODED, **options)
    for array in dataset.data_vars.values():
        # A message is a whole field, and is decoded whole.
        array.encoding["preferred_chunks"] = dict(dataset["latitude"].sizes) | dict(
            dataset["longitude"].sizes
        )
    return dataset
