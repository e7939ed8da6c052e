"""The archival files of the University of Oregon's SRML. Stamps end their step, in local standard time."""

import re
from pathlib import Path

import numpy as np

from sunwind.inputs.ingest.formats import resaved
from sunwind.inputs.ingest.formats.site_file import Column, SiteFile, commonest_step, given_zone, seconds
from sunwind.inputs.keys.dataset import OneVariable

# The station, the year, and a 0 after the number of each element.
SIGNATURE = re.compile(
    rf'(?m)^[ "]*\d{{5}}[ "]*({resaved.SEPARATOR})[ "]*(19|20)\d\d([ "]*\1[ "]*\d{{4}}[ "]*\1[ "]*0)+[\s",;|]*$'
)
# By the first three digits of an element. The fourth counts the instruments.
ELEMENTS = {
    "100": Column("rsds", "W m-2"),
    "921": Column("sfcWind", "m s-1"),
    "930": Column("tas", "degC"),
    "201": Column(None, "W m-2"),
    "300": Column(None, "W m-2"),
}
PACIFIC = -8
ASSUMED_ZONE = (
    "SRML's stamps are read as Pacific standard time. For a station farther east, set `time_zone: -7`."
)


def parse(text: str, spec: OneVariable, scratch: Path) -> SiteFile:
    from pvlib.iotools import read_srml

    match = next(SIGNATURE.finditer(text))
    names, *rows = resaved.rows_of(text[match.start() :], match[1])
    names = resaved.trimmed(names)
    data = resaved.body(rows, len(names))
    # pvlib takes the step from the first two rows, so a gap there would shift every stamp.
    minutes = [1440 * int(row[0]) + 60 * (int(row[1]) // 100) + int(row[1]) % 100 for row in data]
    step = commonest_step(60 * np.array(minutes), 60)
    if 60 * (minutes[1] - minutes[0]) != step:
        raise ValueError("its first two rows are not one step apart")
    table = read_srml(resaved.stream([names, *data], "\t"), map_variables=False)
    columns: dict[str, Column] = {}
    for prefix, column in ELEMENTS.items():
        elements = [name for name in table if name.startswith(prefix) and not name.endswith("_flag")]
        columns |= dict.fromkeys(elements, column._replace(variable=None))
        if working := [name for name in elements if table[name].notna().any()]:
            choice = f"Of the instruments {', '.join(working)}, the first is read. `field` names another."
            columns[working[0]] = column._replace(note=choice if working[1:] and not spec.field else None)
    zone = given_zone(spec)
    return SiteFile(
        table,
        columns,
        seconds(table.index),
        step,
        site=names[0],
        zone=PACIFIC if zone is None else zone,
        notes=(ASSUMED_ZONE,) if zone is None else (),
    )
