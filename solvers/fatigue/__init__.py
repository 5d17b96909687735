"""Fatigue crack growth, in N, mm, MPa and cycles. The names in `__all__` are the public API."""

from .assessment import Limits
from .bodies import Body, middle_tension
from .crack import FatigueCrack, Paris
from .integration import grow
from .spectrum import Spectrum

__all__ = ["Body", "FatigueCrack", "Limits", "Paris", "Spectrum", "grow", "middle_tension"]
