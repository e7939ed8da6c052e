"""The values of a table, one site at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunwind.core.geometry.places import Places
from sunwind.inputs.ingest import table_cells, table_series
from sunwind.inputs.ingest.fields import Field
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.spill import Spill
from sunwind.inputs.tables.table import Distinct, Table


class Record(NamedTuple):
    """The rows of one site, and their values in each column that is read."""

    site: int
    moments: np.ndarray
    """Each row's number among the table's distinct times."""
    values: dict[Field, np.ndarray]


class Records(NamedTuple):
    places: Places
    size: int
    load: Callable[[int], Record]
    columns: list[str]
    wide: bool = False


def records_of(
    spec: OneVariable, table: Table, free: list[str], moments: Distinct, sites: Sites | None, notes: list[str]
) -> Records:
    """`free` are the columns that hold no times."""
    # No wind is written with thousands.
    small = spec.variable == "sfcWind" and spec.decimal is None
    if sites and (wide := table_series.site_columns(spec, table, free, sites, notes)):
        names, every = sorted(wide, key=lambda name: wide[name]), moments.of_rows()

        def column(n: int) -> Record:
            decode = table_cells.decoder(table, names[n], spec.variable)
            values = table.numbers(names[n], small=small, decode=decode)
            return Record(wide[names[n]], every, {Field(names[n]): values})

        return Records(sites.places, len(names), column, names, wide=True)
    fields = table_series.value_fields(spec, table, free, sites, notes)
    rest = [name for name in free if name not in {field.name for field in fields}]
    labels = table.distinct_rows(table_series.owner_columns(table, rest, sites))
    places, owner = table_series.owners(
        labels.table, [name for name in rest if name in labels.table.columns], sites, notes
    )
    counts = sum(np.bincount(owner[codes] + 1, minlength=places.size + 1)[1:] for codes in labels.batches())

    # Each site has a stretch of the file, which fills up batch by batch.
    row = np.dtype([("moment", np.int32), ("values", np.float64, (len(fields),))])
    spill, edges = Spill(table.scratch), np.append(0, np.cumsum(counts)).tolist()
    spill.reserve(edges[-1] * row.itemsize)
    filled = edges[:-1]
    columns = [
        table.number_batches(
            field.name, small=small, decode=table_cells.decoder(table, field.name, spec.variable)
        )
        for field in fields
    ]
    for codes, when, *values in zip(labels.batches(), moments.batches(), *columns, strict=True):
        rows = np.empty(len(codes), row)
        rows["moment"], rows["values"] = when, np.transpose(values)
        order = np.argsort(owner[codes], kind="stable")
        present, starts = np.unique(owner[codes][order], return_index=True)
        for site, share in zip(present.tolist(), np.split(rows[order], starts[1:]), strict=True):
            if site >= 0:
                spill.write(filled[site] * row.itemsize, share.tobytes())
                filled[site] += len(share)

    def load(site: int) -> Record:
        own = spill.array(edges[site] * row.itemsize, edges[site + 1] - edges[site], row)
        return Record(site, own["moment"], dict(zip(fields, own["values"].T.copy(), strict=True)))

    return Records(places, places.size, load, [field.name for field in fields])
