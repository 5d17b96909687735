"""The `repaired-pipe` model."""
