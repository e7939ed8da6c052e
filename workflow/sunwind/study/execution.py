"""The keys under `execution`. None of them changes a result."""

from pydantic import Field

from sunwind.core.keys import Section, Text


class Execution(Section):
    """How the work is spread."""

    tiles: int = Field(default=1, ge=1, le=10_000)
    """Into how many jobs to split each step that goes cell by cell."""
    scheduler: Text | None = None
    """The address of a running dask.distributed scheduler, such as tcp://10.0.0.5:8786, to send each job's graph to."""
