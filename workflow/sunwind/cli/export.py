"""`sunwind export`: which store, which variables, and which format."""

import glob
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.files import why_missing
from sunwind.core.keys import suggest
from sunwind.core.kind import HOUR
from sunwind.store.atomic import replacing
from sunwind.store.export import MOST_CSV_VALUES, is_series, write_long_csv, write_netcdf, write_series_csv
from sunwind.store.formats import FORMATS
from sunwind.store.formats.request import Request, flag
from sunwind.store.reading import attributes_of, only_variable, open_store

PLAIN_ENDINGS = (".nc", ".nc4", ".csv")


def export(
    paths: Sequence[Path], file: Path, tool: str | None, force: bool, options: Mapping[str, Any]
) -> None:
    """Write a store as it is, or some stores in the format of a `tool`. `options` holds those that were given."""
    stores = {path: _opened(path) for path in paths}
    ending = file.suffix.lower()
    if tool is None and ending not in PLAIN_ENDINGS:
        tool = next((name for name, form in FORMATS.items() if form.ending == ending), None)
        if tool is None:
            raise InputError(f"'{file}' names no format. End it in .nc for NetCDF, or in .csv, .epw or .srw.")
    if tool and ending != FORMATS[tool].ending:
        raise InputError(f"'{file}' does not suit the format {tool}. End it in {FORMATS[tool].ending}.")
    _check_options(tool, options)
    if file.is_dir() or any(file.resolve().is_relative_to(path.resolve()) for path in paths):
        raise InputError(f"'{file}' is a folder, or lies inside the store. Name a file elsewhere.")
    if file.exists() and not force:
        raise InputError(f"'{file}' exists, and is left as it is. Add --force to replace it.")
    if tool:
        _write_for(tool, Request(stores, **options), file)
    elif len(paths) > 1:
        raise InputError("Plain NetCDF and CSV hold one store. Export each alone, or choose a --format.")
    else:
        _write_plain(stores[paths[0]], paths[0], file, options.get("variable"))


def _check_options(tool: str | None, options: Mapping[str, Any]) -> None:
    for option in options:
        if option not in (FORMATS[tool].options if tool else ("variable",)):
            heeding = [name for name, form in FORMATS.items() if option in form.options]
            mend = f", or choose a --format that takes it: {', '.join(heeding)}" * bool(heeding)
            raise InputError(
                f"{flag(option)} means nothing to {tool or 'a plain export'}. Leave it out{mend}."
            )


def _write_for(tool: str, request: Request, file: Path) -> None:
    with replacing(file) as partial, partial.open("w", encoding="utf-8", newline="") as text:
        text.writelines(f"{line}\n" for line in import_module(FORMATS[tool].module).lines(request))
    for note in request.notes:
        print(note)


def _write_plain(store: xr.Dataset, path: Path, file: Path, variable: str | None) -> None:
    if variable is not None:
        if variable not in store.data_vars:
            hint = suggest(variable, map(str, store.data_vars), "variables")
            raise InputError(f"{path} has no variable '{variable}'. {hint}")
        store = store.drop_vars([name for name in store.data_vars if name != variable])
        if variable in store.attrs.get("variables", ()):
            store = only_variable(store, variable)
    if file.suffix.lower() == ".csv":
        _write_csv(store, variable or store.attrs.get("variable"), path, file)
    else:
        write_netcdf(store, file)


def _opened(path: Path) -> xr.Dataset:
    if not path.exists():
        task, _, label = path.name.removesuffix(".zarr").partition(".")
        patterns = (
            f"results/*/*/{glob.escape(task)}/{glob.escape(label or 'data')}.zarr",
            f"results/*/datasets/{glob.escape(task)}.zarr",
        )
        named = [store for pattern in patterns for store in sorted(Path().glob(pattern))]
        if named and path.parent == Path():
            raise InputError(f"Name the store by its path: {' or '.join(map(str, named))}")
        raise InputError(f"There is no store: {why_missing(str(path))}")
    if "sunwind_format" not in attributes_of(path):
        inside = sorted(str(store) for depth in ("", "*/", "*/*/") for store in path.glob(f"{depth}*.zarr"))
        example = inside[0] if inside else "results/STUDY/radiation/TASK/data.zarr"
        raise InputError(f"{path} is no store of sunwind's. Name one, such as {example}.")
    return open_store(path)


def _write_csv(store: xr.Dataset, main: str | None, path: Path, file: Path) -> None:
    series = is_series(store, main)
    values = store[main].size if series else sum(array.size for array in store.data_vars.values())
    if values > MOST_CSV_VALUES:
        raise InputError(
            f"{path} has {values:,} values, and a CSV takes up to {MOST_CSV_VALUES:,}. Export it as NetCDF."
        )
    if not series:
        write_long_csv(store, file)
        return
    write_series_csv(store[main], file)
    others = ", ".join(str(name) for name in store.data_vars if name != main)
    units = store[main].attrs.get("units", "its own units")
    hours = " Each is the mean of the hour that starts at its time, in UTC." * (
        store.attrs.get("step") == HOUR
    )
    print(
        f"The values are {main} in {units}.{hours}" + f" --variable chooses one of {others}." * bool(others)
    )
