"""The lateral buckle of a hot flowline between two virtual anchors."""
