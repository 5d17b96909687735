"""The `surrogate` study."""
