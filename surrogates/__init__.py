"""Designs of experiments, datasets of runs, surrogates and their validation. Nothing here knows a pipe."""
