"""Compile a loop with numba, keeping the machine code between runs."""

import contextlib
from collections.abc import Callable
from typing import TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., object])


def compiled(loop: Loop) -> Loop:
    # Division by zero gives NaN, which the Newton iteration treats as a failed step.
    dispatcher = numba.njit(error_model="numpy")(loop)
    with contextlib.suppress(RuntimeError):  # A read-only installation compiles each time.
        dispatcher.enable_caching()
    return cast(Loop, dispatcher)
