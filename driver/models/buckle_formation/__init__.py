"""The `buckle-formation` model: where a route buckles, one simulation to a row."""
