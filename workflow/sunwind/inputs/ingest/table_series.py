"""Find the series in a table that is wide, long, or all of one site."""

import re
from typing import NamedTuple

import numpy as np

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.geometry.places import sites as sites_at
from sunwind.core.variables import VARIABLES
from sunwind.inputs.ingest import preamble
from sunwind.inputs.ingest.fields import (
    STANDARD_HEIGHT,
    Field,
    NoSuchField,
    find_fields,
    named_field,
    nearest_height,
)
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables import words
from sunwind.inputs.tables.heights import heights_in, without_heights
from sunwind.inputs.tables.numbers import NUMBER
from sunwind.inputs.tables.sites import coordinates
from sunwind.inputs.tables.subjects import is_no_mean_wind, own_subjects, subjects_of
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import bare, fold

NOT_VALUES = frozenset((*words.SITE, *words.NAME, *words.LATITUDE, *words.LONGITUDE, "", "index", "unnamed0"))
JUST_VALUES = ("value", "values", "val", "data", "obs", "wert", "valeur", "valor", "valore", "waarde")
FLAG = re.compile(r"(?i)flag|quality|qualit|(?<![a-z])(qc|qn)(?![a-z])")


class Owners(NamedTuple):
    places: Places
    of_row: np.ndarray
    """Each row's place; -1 for a row left out."""


def selected(spec: OneVariable, table: Table) -> Table:
    """The rows that `select` keeps, as where one column names the quantity and another has its value."""
    for key, choice in spec.select.items():
        choices = table.distinct_rows([column := table.column(key)])
        codes, texts = choices.table.distinct(column)
        wanted = {
            one if isinstance(one, str) else f"{one:.15g}"
            for one in (choice if isinstance(choice, list) else [choice])
        }
        keep = np.array([text.casefold() in map(str.casefold, wanted) for text in texts])
        if not keep.any():
            raise NoSuchField(
                f"{table.source} has no {listed(list(wanted))} under '{key}'. Choose from {listed(texts)}."
            )
        table = table.where(keep[codes[rows]] for rows in choices.batches())
    return table


def site_columns(
    spec: OneVariable, table: Table, free: list[str], sites: Sites | None, notes: list[str]
) -> dict[str, int]:
    """The columns of a wide table, each with its row of `sites`. Empty for any other table."""
    if sites is None or spec.field is not None:
        return {}
    rows = {
        name: row
        for name in free
        if bare(name) not in NOT_VALUES and (row := sites.column_row(name)) is not None
    }
    if rows and spec.one_of_several:
        raise InputError(
            f"{table.source} has a column for each site, and does not say which variable they hold. "
            "Make a dataset of each variable."
        )
    if rows and (others := [name for name in _numeric(table, free) if name not in rows]):
        notes.append(
            f"Columns of {table.source} left out, because {sites.source} lacks them: {listed(others)}."
        )
    return rows


def value_fields(
    spec: OneVariable, table: Table, free: list[str], sites: Sites | None, notes: list[str]
) -> list[Field]:
    if spec.field is not None:
        names = [spec.field] if isinstance(spec.field, str) else list(spec.field)
        found = [_column(spec, table, name) for name in names]
        columns = [name for name in found if name is not None]
        if None in found:
            raise (InputError if columns else NoSuchField)(
                f"{table.source} holds no '{names[found.index(None)]}'. It has: {listed(table.columns, 40)}. "
                "Name the right one with `field`."
            )
        if isinstance(spec.field, dict):
            return [
                Field(name, height=height) for name, height in zip(columns, spec.field.values(), strict=True)
            ]
        exact = spec.model_copy(update={"field": columns[0] if len(columns) == 1 else tuple(columns)})
        return find_fields(exact, dict.fromkeys(table.columns, ""), table.source)
    try:
        return _wanted(spec, find_fields(spec, dict.fromkeys(free, ""), table.source))
    except NoSuchField:
        if spec.one_of_several:  # a lone column of numbers could be any of them
            raise
        numeric = _numeric(table, free)
        if len(numeric) == 1 and not (spec.variable == "sfcWind" and is_no_mean_wind(numeric[0])):
            notes += _doubts(spec.variable, numeric[0], table.source)
            return [named_field(spec, numeric[0], free)]
    wide = (
        f"no column is an id of {sites.source} ({listed(sites.ids, 4)})" if sites else "no `sites` is given"
    )
    raise NoSuchField(
        f"{table.source} holds no {spec.variable}, and {wide}. It has: {listed(free, 30)}. "
        "Name the column of values with `field`, or list columns that are sites in `sites`."
    )


def _doubts(variable: str, column: str, source: str) -> list[str]:
    """A note on a column that is read only because there is no other, unless its name fits."""
    subjects = subjects_of(column) - {"length"}
    if (
        subjects & own_subjects(variable)
        or bare(column) in JUST_VALUES
        or variable not in (*VARIABLES, "tas")
    ):
        return []
    though = ", though its name is that of another quantity" if subjects else ""
    return [
        f"'{column}' is the only column of numbers in {source}, and is read as {variable}{though}. "
        "Set `field` to confirm that."
    ]


def _wanted(spec: OneVariable, fields: list[Field]) -> list[Field]:
    """Those of the height that will be kept, and a speed rather than its components."""
    heights = [field.height or STANDARD_HEIGHT for field in fields]
    if not (nearest := nearest_height(heights, spec.height or STANDARD_HEIGHT)):
        return fields
    fields = [field for field, height in zip(fields, heights, strict=True) if height == nearest]
    return [field for field in fields if field.component == "whole"] or fields


def _column(spec: OneVariable, table: Table, name: str) -> str | None:
    """`field` may leave out the height, and `height` then picks among the columns of that name."""
    if spec.variable != "sfcWind" or name in table.positions:
        return table.find(name)
    alike = {
        column: heights
        for column in table.columns
        if bare(re.sub(r"(?i)[ _]at[ _]", " ", without_heights(column))) == fold(name)
        and (heights := heights_in(column))
    }
    fitting = [
        column for column, heights in alike.items() if spec.height and nearest_height(heights, spec.height)
    ]
    if len(fitting) == 1 or len(alike) == 1:
        return fitting[0] if fitting else table.find(name) or next(iter(alike))
    if len(heights := sorted({heights[0] for heights in alike.values()})) > 1 and not fitting:
        raise InputError(f"{table.source} has '{name}' at {listed(heights)} m. Choose one with `height`.")
    return table.find(name)


def owner_columns(table: Table, free: list[str], sites: Sites | None) -> list[str]:
    """All that `owners` may look at."""
    if sites is None:
        return [*_named(free), *filter(None, (table.find(*words.LATITUDE), table.find(*words.LONGITUDE)))]
    return [*_named(free), *_starting_with_a_site(table, free, sites)]


def owners(table: Table, free: list[str], sites: Sites | None, notes: list[str]) -> Owners:
    """`free` are the columns that hold neither times nor values."""
    named = _named(free)
    if sites is None:
        return _by_coordinates(table, named)
    for name in named:
        codes, texts = table.distinct(name)
        rows = [sites.row(text) for text in texts]
        if any(row is not None for row in rows):
            if "" in texts:
                raise table.error(int((texts[codes] == "").argmax()), name, "names no site. Fill it in.")
            if unknown := [text for text, row in zip(texts, rows, strict=True) if row is None]:
                notes.append(
                    f"Sites of {table.source} left out, because {sites.source} lacks them: {listed(unknown)}."
                )
            return _owners(sites, rows, codes)
    others = [
        (codes, rows)
        for name in _starting_with_a_site(table, free, sites)
        for codes, texts in [table.distinct(name)]
        if None not in (rows := [sites.row(text) for text in texts])
    ]
    row = sites.of_file(table.source)
    if len(others) == 1 and row is None:
        return _owners(sites, others[0][1], others[0][0])
    for name in named[:1]:
        if len(texts := table.distinct(name)[1]) > 1 or (row is None and len(sites.ids) > 1):
            raise table.error(0, name, f"is no id of {sites.source} ({listed(sites.ids, 4)}). Add it there.")
        if row is None:
            notes.append(f"'{texts[0]}' of {table.source} is taken to be '{sites.ids[0]}', the only site.")
    if row is None:
        about = [line for line in table.preamble if not re.search(r"\d[-/.:]\d+[-/.:]\d", line)]
        row = 0 if len(sites.ids) == 1 else sites.of_preamble(about)
    if row is None:
        raise InputError(
            f"{table.source} does not say which site of {sites.source} ({listed(sites.ids, 4)}) it is. "
            "Put the id in the file's name, or in a column `site`."
        )
    return Owners(sites.take([row]), np.zeros(len(table), dtype=np.int64))


def _named(free: list[str]) -> list[str]:
    return [name for alias in (*words.SITE, *words.NAME) for name in free if bare(name) == alias]


def _starting_with_a_site(table: Table, free: list[str], sites: Sites) -> list[str]:
    return [n for n in free if not FLAG.search(n) and sites.row(table.head(n, 1)[0].strip()) is not None]


def _owners(sites: Sites, rows: list[int | None], codes: np.ndarray) -> Owners:
    used = {row: n for n, row in enumerate(sorted({row for row in rows if row is not None}))}
    return Owners(sites.take(list(used)), np.array([-1 if row is None else used[row] for row in rows])[codes])


def _by_coordinates(table: Table, named: list[str]) -> Owners:
    if not (table.find(*words.LATITUDE) and table.find(*words.LONGITUDE)):
        ids: list[str] = table.distinct(named[0])[1].tolist() if named else []
        if ids and (above := preamble.places_by_id(table)).keys() >= set(ids):
            places = sites_at(ids, [above[site].lat for site in ids], [above[site].lon for site in ids])
            return Owners(places, table.distinct(named[0])[0])
        if len(ids) < 2 and (place := preamble.place_of(table)):
            site = sites_at([ids[0] if ids else place.site], [place.lat], [place.lon])
            return Owners(site, np.zeros(len(table), dtype=np.int64))
        raise InputError(f"{table.source} has no coordinates. Set `sites` to a table of id, lat and lon.")
    lat, lon = coordinates(table)
    if named:
        codes, texts = table.distinct(named[0])
        first = np.unique(codes, return_index=True)[1]
        if (moved := np.maximum(abs(lat - lat[first][codes]), abs(lon - lon[first][codes])) > 0.01).any():
            raise table.error(int(moved.argmax()), named[0], "has moved. Give its one place in `sites`.")
        return Owners(sites_at(list(texts), lat[first], lon[first]), codes)
    spots, codes = np.unique(lat + 1j * lon, return_inverse=True)
    return Owners(sites_at([f"{s.real:.10g}_{s.imag:.10g}" for s in spots], spots.real, spots.imag), codes)


def _numeric(table: Table, names: list[str]) -> list[str]:
    step = max(1, len(table) // 200)
    return [
        name
        for name in names
        if bare(name) not in NOT_VALUES
        and fold(name) not in words.CLOCK
        and not FLAG.search(name)
        and any(NUMBER.fullmatch(cell.strip()) for cell in table.sample(name, step))
    ]
