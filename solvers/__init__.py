"""Deterministic physics, in N, mm and MPa. One subpackage per subject."""
