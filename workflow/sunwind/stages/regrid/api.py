"""The public functions of `sunwind.regrid`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.regrid import stage, validation
from sunwind.stages.regrid.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(stage.fit)
validate = guarded(STAGE)(validation.validate)
