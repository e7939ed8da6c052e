"""The public functions of `sunwind.regression`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.regression import advised, stage
from sunwind.stages.regression.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(advised.fit)
validate = guarded(STAGE)(advised.validate)
