"""The generator of each method: a module with `fit`, `apply` and `summarise`."""

from types import ModuleType


def generator(method: str) -> ModuleType:
    if method == "clearness":
        from sunwind.stages.synthesis.clearness import task as clearness

        return clearness
    from sunwind.stages.synthesis.circulation import task as circulation

    return circulation
