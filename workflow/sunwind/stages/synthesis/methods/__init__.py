"""The table of synthesis methods. A new method is one module that offers what `Method` lists, and one line here."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    import xarray as xr

    from sunwind.report.section import Section
    from sunwind.stages.common.job import Job

# Modules are named as text, so that checking a study imports none of them.
METHODS = {
    "circulation": "sunwind.stages.synthesis.methods.circulation",
    "clearness": "sunwind.stages.synthesis.methods.clearness",
}


class Method(Protocol):
    """Methods differ in the data that they take, so each reads its own from the job."""

    def fit(self, job: "Job") -> "xr.Dataset":
        """Return the fitted generator."""

    def apply(self, job: "Job") -> "xr.Dataset":
        """Return synthetic weather by member, time and place, as `ensemble.ensemble` builds it."""

    def summarise(
        self, section: "Section", job: "Job", state: "xr.Dataset", results: Mapping[str, "xr.Dataset"]
    ) -> dict[str, Any]:
        """Fill the report's section, and return the method's metrics. `results` holds each output by its label."""


def load_method(name: str) -> Method:
    """Import the module of the method with this name."""
    return cast(Method, import_module(METHODS[name]))
