"""Lateral buckling of a pipeline on the seabed, by finite elements. Values are in N, mm, MPa, tonne and degC."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .line import Friction, Line, Seabed, Sleeper
from .pipe import Condition, Pipe, Steel
from .stages import Service, Stage

if TYPE_CHECKING:
    from .analysis import solve_buckle

__all__ = ["Condition", "Friction", "Line", "Pipe", "Seabed", "Service", "Sleeper", "Stage", "Steel", "solve_buckle"]
__getattr__ = lazy_names(__name__, solve_buckle=".analysis")
