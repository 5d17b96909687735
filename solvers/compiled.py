"""Compile a loop with numba, keeping the machine code between runs."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., object])


def compiled_with(**options: Any) -> Callable[[Loop], Loop]:
    def decorate(loop: Loop) -> Loop:
        # Division by zero gives NaN, which the iterations treat as a failed step.
        dispatcher = numba.njit(error_model="numpy", **options)(loop)
        with contextlib.suppress(RuntimeError):  # A read-only installation compiles each time.
            dispatcher.enable_caching()
        return cast(Loop, dispatcher)

    return decorate


compiled = compiled_with()
