"""The public functions of `sunwind.energy`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.energy import stage, table
from sunwind.stages.energy.spec import STAGE

apply = guarded(STAGE)(stage.apply)
assess = guarded(STAGE)(table.assess)
fit = guarded(STAGE)(stage.fit)
