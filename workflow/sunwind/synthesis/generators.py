"""The generator of each method: a module with `fit`, `apply` and `summarise`."""

from types import ModuleType


def generator(method: str) -> ModuleType:
    from sunwind.synthesis.circulation import task

    return {"circulation": task}[method]
