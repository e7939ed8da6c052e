"""The public functions of `sunwind.radiation`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.radiation import stage, validation
from sunwind.stages.radiation.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(stage.fit)
validate = guarded(STAGE)(validation.validate)
