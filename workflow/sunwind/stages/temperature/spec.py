"""The `temperature` stage: its keys, the datasets that it takes and makes, and its steps."""

from pydantic import Field

from sunwind.core.keys import Text, Train
from sunwind.stages.common.corrections import SCORED_PLACES, Correction, ScoredPlaces
from sunwind.stages.contract import Apply, Role, Stage, Step

VARIABLE = "tas"
METHOD = "empirical"


class Temperature(Correction):
    """Correct a model's air temperature to a reference."""

    roles = (Role("reference", (VARIABLE,)), Role("model", (VARIABLE,), main=True, drives=True))

    reference: Text
    """The dataset to correct towards, at the model's places. The output has its units: K, degC or degF."""
    model: Text
    """The dataset to correct. The output lies on its places."""
    train: Train | None = None
    """[first year, last year] to fit on, or such years for each side. By default the overlap of reference and model."""
    apply: Apply = Field(default_factory=dict)
    """Label: dataset. Each is corrected with the same fit, and becomes the dataset `<task>.<label>`."""
    preserve_trend: bool = True
    """Whether `apply` keeps the model's change as a difference, by season and through time."""
    scored_places: ScoredPlaces = SCORED_PLACES
    """About how many places to score on held-out years, or `all`. Of more, an evenly spread sample is scored."""


STAGE = Stage(
    "temperature",
    "a bias correction of air temperature",
    Temperature,
    fit=Step("sunwind.stages.temperature.steps:fit", ignores=("preserve_trend", "scored_places"), tiled=True),
    apply=Step(
        "sunwind.stages.temperature.steps:apply", ignores=("scored_places",), reads=("model",), tiled=True
    ),
    validate=Step("sunwind.stages.temperature.steps:validate", ignores=("preserve_trend",), tiled=True),
    summary=Step("sunwind.stages.temperature.summary:summary"),
    is_fit=lambda dataset: dataset.attrs.get("variable") == VARIABLE and "target_quantile" in dataset,
)
