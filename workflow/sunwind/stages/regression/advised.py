"""Fitting and validation from Python. They are computed at once, so that they can warn as a study does."""

import functools
from collections.abc import Callable
from typing import ParamSpec

import xarray as xr

from sunwind.stages.regression import stage, validation
from sunwind.stages.regression.advice import advice
from sunwind.store.notes import warn

Arguments = ParamSpec("Arguments")


def _advised(lazy: Callable[Arguments, xr.Dataset]) -> Callable[Arguments, xr.Dataset]:
    @functools.wraps(lazy)
    def computed(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> xr.Dataset:
        result = lazy(*arguments, **keywords).compute()
        for message in advice(result):
            warn(result, message)
        return result

    return computed


fit = _advised(stage.fit)
validate = _advised(validation.validate)
