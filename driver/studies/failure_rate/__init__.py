"""The `failure-rate` study."""
