"""Laminated pipes, in N, mm, MPa and rad. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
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

__getattr__ = lazy_names(__name__, solve_elasticity=".elasticity", solve_shell=".shell.solver")
