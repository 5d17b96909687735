"""Gmsh geometry turned into meshes with named regions."""
