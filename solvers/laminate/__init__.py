"""Laminated pipes: two solvers and four failure criteria, in N, mm, MPa and rad.

The names in `__all__` are the public API. They load on first use, so that checking a case does not
wait for the finite-element libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .layup import parse_layup
from .library import library_material
from .materials import Isotropic, Orthotropic
from .pipe import Loads, Pipe, Ply

if TYPE_CHECKING:
    from .elasticity import solve_elasticity
    from .shell.solver import solve_shell

__all__ = [
    "Isotropic",
    "Loads",
    "Orthotropic",
    "Pipe",
    "Ply",
    "library_material",
    "parse_layup",
    "solve_elasticity",
    "solve_shell",
]

_SOLVERS = {"solve_elasticity": ".elasticity", "solve_shell": ".shell.solver"}


def __getattr__(name: str) -> Any:
    if name not in _SOLVERS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_SOLVERS[name], __name__), name)
