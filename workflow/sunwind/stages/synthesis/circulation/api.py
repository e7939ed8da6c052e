"""The public functions of `sunwind.synthesis.circulation`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.synthesis.circulation import fields, stage
from sunwind.stages.synthesis.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(stage.fit)
read_catalogue = fields.read_catalogue
validate = guarded(STAGE)(stage.validate)
