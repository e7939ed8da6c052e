"""The public functions of `sunwind.wind`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.wind import stage, validation
from sunwind.stages.wind.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(stage.fit)
validate = guarded(STAGE)(validation.validate)
