"""Stress intensity factors, in N, mm and MPa. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .geometry import SurfaceCrack
from .handbook import astm_compact_tension

if TYPE_CHECKING:
    from .finite_elements import solve_compact_tension, solve_surface_crack

__all__ = ["SurfaceCrack", "astm_compact_tension", "solve_compact_tension", "solve_surface_crack"]

__getattr__ = lazy_names(__name__, solve_compact_tension=".finite_elements", solve_surface_crack=".finite_elements")
