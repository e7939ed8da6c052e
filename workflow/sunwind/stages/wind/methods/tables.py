"""The descriptions of the fitted arrays that several methods have."""

import numpy as np

from sunwind.stages.wind.methods.contract import SiteTable

SIDES = ("reference", "model")

CYCLE = SiteTable("intercept, sines and cosines of the seasonal mean", ("term",))
SPREAD = SiteTable("standard deviation of the anomalies")


def for_both_sides(tables: dict[str, SiteTable]) -> dict[str, SiteTable]:
    """Name each table once for the reference and once for the model."""
    return {
        f"{side}_{name}": table._replace(before_map=side == "model")
        for side in SIDES
        for name, table in tables.items()
    }


MARGINALS = for_both_sides(
    {
        "cycle": CYCLE,
        "trend": SiteTable("linear trend a year"),
        "ar": SiteTable("autoregressive coefficients", ("lag",)),
        "sd": SPREAD,
    }
)
MAP = {
    "map": SiteTable("map between the correlations", ("season", "from_point"), np.float32),
    "correlation": SiteTable(
        "correlation of the model's anomalies", ("from_point",), np.float32, before_map=True
    ),
}
# "Moved" is the model after the map.
MOVED_MARGINALS = {"moved_cycle": CYCLE, "moved_sd": SPREAD}
