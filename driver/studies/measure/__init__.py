"""The `measure` study: all that the photographs of a case show."""
