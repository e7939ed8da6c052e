"""The keys of an entry under `datasets`."""

from typing import Annotated, Literal

from pydantic import Field, StrictFloat

from sunwind.study.base import Name, Region, Text, Years
from sunwind.study.origin import Origin


class Dataset(Origin):
    """Data to ingest. Give one of `path` and `url`."""

    variable: Name
    """The CMIP name of what it holds: rsds, rlds, sfcWind, psl or zg. Any other name keeps its own units."""
    field: Text | tuple[Text, Text] | None = None
    """The variable's name in the file, where it cannot be told. For wind, also [eastward, northward]."""
    select: dict[Text, StrictFloat | str | Annotated[list[StrictFloat | str], Field(min_length=1)]] = {}
    """The level or member to read, such as {plev: 50000}. A list keeps several members or heights."""
    stamps: Literal["start", "middle", "end", "running"] | None = None
    """Where in its interval a time stamp lies, if the file cannot say. `running`: totals since 00 UTC."""
    units: Text | None = None
    """The units of the file's values. They override what the file says."""
    period: Years | None = None
    """[first year, last year] to keep."""
    region: Region | None = None
    """The box to keep, in place of the study's."""
    height: float | None = Field(default=None, gt=0)
    """Height of a wind above ground, in m. By default the file's, else 10."""
    utc_offset: float = Field(default=0, ge=-12, le=14)
    """Hours east of UTC of the day that sub-daily input is averaged over."""
