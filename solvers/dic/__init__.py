"""Two-dimensional digital image correlation, in pixels: x right, y down. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .errors import MeasurementError
from .extensometers import extensometer, mean_strains
from .field import Field, Settings
from .images import read_image
from .lens import Lens
from .speckle import mean_intensity_gradient, write_speckle
from .strain import green_lagrange

if TYPE_CHECKING:
    from .calibration import calibrate
    from .correlation import Correlator, correlate
    from .tensile import fit_elasticity

__all__ = [
    "Correlator",
    "Field",
    "Lens",
    "MeasurementError",
    "Settings",
    "calibrate",
    "correlate",
    "extensometer",
    "fit_elasticity",
    "green_lagrange",
    "mean_intensity_gradient",
    "mean_strains",
    "read_image",
    "write_speckle",
]

__getattr__ = lazy_names(
    __name__, Correlator=".correlation", correlate=".correlation", calibrate=".calibration", fit_elasticity=".tensile"
)
