"""Distributions, populations of inputs, and the statistics of samples."""
