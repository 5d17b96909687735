"""Meshes that are focused on a crack front."""
