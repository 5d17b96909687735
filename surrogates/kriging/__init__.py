"""Kriging on SMT, with Hoopline's own likelihood search and fast prediction."""
