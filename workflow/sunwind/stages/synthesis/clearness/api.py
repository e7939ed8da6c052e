"""The public functions of `sunwind.synthesis.clearness`."""

from sunwind.stages.common.guards import guarded
from sunwind.stages.synthesis.clearness import means, stage
from sunwind.stages.synthesis.spec import STAGE

apply = guarded(STAGE)(stage.apply)
fit = guarded(STAGE)(stage.fit)
read_means = means.read_means
validate = guarded(STAGE)(stage.validate)
