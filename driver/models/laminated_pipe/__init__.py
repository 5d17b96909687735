"""The `laminated-pipe` model."""
