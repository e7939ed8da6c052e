"""Compiles kernels with Numba, and keeps them for as long as their code stays the same."""

from collections.abc import Callable
from typing import Any

from numba import njit

from sunwind.core.syntax import signature_of_file


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function on first use. It releases the GIL, and divides by zero as NumPy does.

    Numba's cache sees only edits to the function's own file, yet it compiles in the constants and functions that the
    file imports. It names its entries after the function, so the name gets a digest of all that code.
    """
    function.__qualname__ += f"_{signature_of_file(function.__code__.co_filename)}"
    return njit(nogil=True, cache=True, error_model="numpy")(function)
