"""Inputs that the cracked bodies share."""

import numpy as np

from ....solvers.fracture.geometry import SPECIMEN_RANGE, outside
from ..base import Columns, Conflict, Input

K_UNIT = "MPa*mm^0.5"
ELASTIC = {
    "E": Input("MPa", "Young's modulus, which changes the opening but not K", 200e3, above=0),
    "nu": Input("", "Poisson's ratio", 0.3, above=-0.5, below=0.49),
}
MESH = {
    "element_scale": Input("", "a factor on the size of every element", 1.0, above=0.299, below=2.001, setting=True)
}
PIPE = {
    "inner_diameter": Input("mm", "the bore", above=0),
    "wall_thickness": Input("mm", "the wall's thickness, t", above=0),
    "crack_depth": Input("mm", "the crack's depth, a", above=0),
    "crack_half_length": Input("mm", "half the crack's length along the pipe, c", above=0),
}
SPECIMEN = {
    "width": Input("mm", "W, from the load line to the back face", above=0),
    "thickness": Input("mm", "the specimen's thickness, B", above=0),
    "crack_depth": Input("mm", "a, from the load line to the crack's tip", above=0),
}


def specimen_conflicts(rows: Columns) -> list[Conflict]:
    message = "must be from {} to {} of the width, measured from the load line".format(*SPECIMEN_RANGE)
    return [
        Conflict("crack_depth", message, np.atleast_1d(outside(rows["crack_depth"] / rows["width"], SPECIMEN_RANGE)))
    ]
