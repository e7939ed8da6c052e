"""What the links between a study's tasks settle: the labels that travel, and the variable that each role takes."""

from collections.abc import Mapping

from sunwind.core.kind import DAY, Kind
from sunwind.stages.contract import MAIN, SAME, Need, Task


def carry_labels(tasks: Mapping[str, Task]) -> dict[str, list[str]]:
    """Write out every `apply: all`, from upstream down. Returns each task's warnings about labels left out."""
    warnings: dict[str, list[str]] = {}

    def labels_of(name: str) -> list[str]:
        if name not in tasks:
            return []
        # A task is entered once, so a cycle ends here, and is reported by the checks.
        if tasks[name].carries_labels and name not in warnings:
            warnings[name] = []
            carry(name)
        return tasks[name].labels()

    def carry(name: str) -> None:
        task = tasks[name]
        role = task.driving_role()
        offered = {source: labels_of(source) for source in task.datasets_under(role.key)} if role else {}
        for label in dict.fromkeys(label for labels in offered.values() for label in labels):
            if lacking := [f"'{source}'" for source, labels in offered.items() if label not in labels]:
                warnings[name].append(
                    f"`apply: all` leaves out the label '{label}', which is missing from {' and '.join(lacking)}. "
                    "To mix labels, write `apply` out."
                )
            else:
                task.carry_label(label, [f"{source}.{label}" for source in offered])
        if role and not any(offered.values()) and not task.carries_by_default:
            warnings[name].append(f"`apply: all` makes nothing, as `{role.key}` names no task with labels.")

    for name in tasks:
        labels_of(name)
    for task in tasks.values():
        task.read_labels(labels_of)
    return warnings


class Variables:
    """The variable that a task takes of each dataset that it reads, given the kinds of those."""

    def __init__(self, task: Task, kinds: Mapping[str, Kind]) -> None:
        self.task = task
        self.kinds = kinds
        self.needs = [need for need in task.needs() if not need.role.only_places]
        self.main_need = next((need for need in self.needs if need.role.main), None)
        self.main = ""
        if self.main_need:
            self.main = self.taken(self.main_need)

    def wanted(self, need: Need) -> tuple[str, ...]:
        """What the need can use; empty for anything. An entry of `apply` needs what it stands in place of."""
        if need.key != need.role.key and not need.role.several:
            entry = [other for other in self.needs if other.key == need.key]
            fitted = [other for other in self.needs if other.key == need.role.key]
            if len(entry) == len(fitted):
                original = fitted[entry.index(need)]
                if len(fitting := self.fitting(original)) == 1:
                    return fitting
        return tuple(variable.replace(SAME, self.main) for variable in need.role.variables)

    def fitting(self, need: Need) -> tuple[str, ...]:
        """The dataset's variables that are left to choose from. Unless it is just one, the study is wrong."""
        held = self.kinds[need.dataset].variables
        wanted = self.wanted(need)
        fitting = tuple(variable for variable in wanted or held if variable in held)
        if need.role.several:
            return fitting
        if any(SAME in variable for variable in need.role.variables):
            return fitting[:1]  # such a role lists its variables by preference
        preferred = (self.task.variable,) if need is self.main_need else (self.task.variable, self.main)
        chosen = next((name for name in preferred if name in fitting), None)
        return (chosen,) if chosen else fitting

    def taken(self, need: Need) -> str:
        return (*self.fitting(need), *self.kinds[need.dataset].variables)[0]

    def all_taken(self, need: Need) -> tuple[str, ...]:
        """Every variable that the need takes, which is just one unless its role takes several."""
        return self.fitting(need) if need.role.several else (self.taken(need),)

    def usual_kind(self, label: str) -> Kind:
        """The kind of an output, unless its stage says otherwise."""
        driving = [self.kinds[name] for name in self.task.driving(label)]
        days_of = self.days_of(label)
        role = self.main_need.role if self.main_need else None
        held = {variable for kind in driving for variable in kind.variables}
        if role and not role.drives:
            held = {variable for need in self.needs if need.role.main for variable in self.fitting(need)}
        several = tuple(name for name in role.variables if name in held) if role and role.several else ()
        return Kind(
            several or (self.main,),
            step=self.kinds[days_of].step if role and role.keeps_hours and days_of else DAY,
            members=any(kind.members for kind in driving),
            utc_offset=self.kinds[days_of].utc_offset if days_of else 0,
            each={key: value for kind in driving[:1] for key, value in kind.each.items()},
        )

    def days_of(self, label: str = MAIN) -> str | None:
        """The dataset whose days an output has."""
        if self.main_need is None:
            return None
        role = self.main_need.role
        if not role.drives:
            return self.main_need.dataset
        driving = self.task.driving(label)
        # Of several variables, the role's first one sets the days and the step.
        leading = (
            name for name in driving if role.several and role.variables[0] in self.kinds[name].variables
        )
        return next(leading, driving[0])
