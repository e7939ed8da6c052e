"""Reads the public surface in the same way for the record and for the tests, and through public doors alone."""

import contextlib
import csv
import functools
import inspect
import io
import json
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import xarray as xr
import yaml

HERE = Path(__file__).parent
STUDY = HERE / "study.yaml"
RECORD = HERE / "surface.yaml"
ARCHIVE = HERE / "stores.tar.xz"
RESULTS = Path("results/pinned")
REQUIRED = "<required>"

# The rule `gather` exists only in a study with tiles.
TILED_STUDY = {
    "name": "tiled",
    "execution": {"tiles": 2},
    "datasets": {"sun": {"variable": "rsds", "url": "http://127.0.0.1/never-fetched.nc"}},
}


@functools.cache
def recorded():
    return yaml.safe_load(RECORD.read_text())


def run_command(*words):
    """What the `sunwind` command prints. It runs in this process, to save each start's imports."""
    printed = io.StringIO()
    with mock.patch.object(sys, "argv", ["sunwind", *map(str, words)]), contextlib.redirect_stdout(printed):
        try:
            runpy.run_module("sunwind", run_name="__main__")
        except SystemExit as end:
            assert not end.code, end.code
    return printed.getvalue()


def flags(*verb):
    """Only the list of options counts, as prose may name a flag that does not exist."""
    options = re.findall(r"^  (-.*?)(?:  |$)", run_command(*verb, "--help"), re.MULTILINE)
    return re.findall(r"--?[a-z][\w-]*", " ".join(options))


def rule_names(listing):
    return sorted(re.findall(r"^(\w+)(?: \(.*)?$", listing, re.MULTILINE))


def study_keys(schema):
    """Each key by its path in a study, because the names of the schema's definitions are internal."""

    def forms(node):
        if "$ref" in node:
            return forms(schema["$defs"][node["$ref"].rpartition("/")[2]])
        options = [option for word in ("anyOf", "oneOf", "allOf") for option in node.get(word, [])]
        return [form for option in options for form in forms(option)] or [node]

    def choices(node):
        found = []
        for form in forms(node):
            found += form.get("enum", [form["const"]] if "const" in form else [])
            found += choices(form["items"]) if "items" in form else []
        return list(dict.fromkeys(found))

    def walk(node, path):
        for form in forms(node):
            keys = form.get("properties", {})
            places = [f"{path[:-1]}[{name}]." for name in choices(keys.get("service", {}))] or [path]
            for place in places:
                for key, entry in keys.items():
                    facts = {
                        "default": REQUIRED if key in form.get("required", []) else entry.get("default"),
                        "types": sorted({each.get("type", "any") for each in forms(entry)}),
                    }
                    yield place + key, facts | ({"choices": choices(entry)} if choices(entry) else {})
                    yield from walk(entry, f"{place}{key}.")
            if isinstance(form.get("additionalProperties"), dict):
                yield from walk(form["additionalProperties"], f"{path}*.")

    return dict(walk(schema, ""))


def parameters(function):
    """Names in order, with their defaults. Stars and slashes stand as in a signature."""
    found = {}
    for name, each in inspect.signature(function).parameters.items():
        marks = {each.VAR_KEYWORD: "**", each.VAR_POSITIONAL: "*", each.KEYWORD_ONLY: "*, "}
        key = marks.get(each.kind, "") + name + ", /" * (each.kind == each.POSITIONAL_ONLY)
        default = REQUIRED if each.default is each.empty else each.default
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            default = None
        found[key] = list(default) if isinstance(default, tuple) else default
    return found


def result_paths(results):
    """Without the folders named `work`, which are internal, and without what lies inside a store or `logs`."""
    paths = [path.relative_to(results) for depth in ("*", "*/*", "*/*/*") for path in results.glob(depth)]
    return sorted(
        path.as_posix()
        for path in paths
        if (path.suffix or path.name == "logs")
        and not any(part in ("work", "logs") or part.endswith(".zarr") for part in path.parent.parts)
        and not path.name.startswith(".")
    )


def store_variables(path):
    """The dimensions and units of each variable and coordinate."""
    return {
        str(name): f"({', '.join(variable.dims)}) {variable.attrs.get('units', '')}".strip()
        for name, variable in sorted(xr.open_zarr(path).variables.items())
    }


def metric_keys(path):
    def walk(value, key):
        if re.fullmatch(r"characterisation\.stepwise\.\w+", key):  # the data chooses the keys within
            yield key
        elif isinstance(value, dict) and value:
            for name, entry in value.items():
                yield from walk(entry, f"{key}.{name}" if key else name)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from walk(value[0], f"{key}.0")
        else:
            yield key

    return sorted(walk(json.loads(path.read_text()), ""))


def csv_columns(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))
