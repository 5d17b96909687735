"""The `crack-growth` model."""
