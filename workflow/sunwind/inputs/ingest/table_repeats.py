"""Find the column of a table that tells apart rows of one site and time."""

import numpy as np

from sunwind.inputs.ingest import repeats, table_series
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.tables.table import Distinct, Table


def told_apart(table: Table, columns: list[str], moments: Distinct, sites: Sites | None) -> str:
    """The advice for the user, if there is such a column among `columns`, which hold neither times nor values."""
    owners = table_series.owner_columns(table, columns, sites)
    times = moments.of_rows().astype(np.int64)
    if owners:
        times += (times.max() + 1) * table.distinct_rows(owners).of_rows().astype(np.int64)
    return repeats.told_apart(times, ((name, table.text(name)) for name in columns if name not in owners))
