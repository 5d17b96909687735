"""The `prognosis` study."""
