"""Solar and wind resource data from climate-model output. docs/python.md lists what is public."""

from sunwind.public import offer

__version__ = "0.1.0"
__getattr__ = offer(
    __name__,
    load="ingest.loading",
    InputError="errors",
    **{stage: stage for stage in ("regrid", "regression", "radiation", "wind", "energy", "synthesis")},
)
