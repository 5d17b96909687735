"""The `characterise` study: distributions from test results."""
