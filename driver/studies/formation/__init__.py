"""The `formation` study: how likely a route is to buckle where, and whether the spacings are tolerable."""
