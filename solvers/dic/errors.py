"""How a measurement refuses its input."""


class MeasurementError(ValueError):
    """The images, loads or settings cannot give an answer. The message names the cause."""
