"""The inputs of a repaired pipe: what they are, which are impossible together, and the pipe that they describe."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....solvers.laminate.materials import Orthotropic
from ....solvers.repair import Defect, RepairedPipe, Steel, Wrap
from ....solvers.repair.codes import IsoRepair
from ....solvers.repair.pipe import Ends
from ...case.units import parse_quantity
from ...errors import CaseError
from ..base import Columns, Conflict, Input, as_rows
from ..laminated_pipe.wall import Wall

_YEAR = parse_quantity("1 year", "s")[0]
# The usual design factor of a pipeline, for the steel's share in the ISO thickness.
_DESIGN_FACTOR = 0.72
_LEAST_REMAINING = 0.001

_PIPE = {
    "outer_diameter": Input("mm", "the steel pipe's outside diameter", above=0),
    "wall_thickness": Input("mm", "the sound wall's thickness", above=0),
    "pressure": Input("MPa", "the internal pressure", above=0),
    "defect_length": Input("mm", "the length of the defect's floor, along the pipe", above=0),
    "defect_width": Input("mm", "the width of its floor; all round if left out", required=False, above=0),
    "defect_edge": Input("mm", "the length over which the wall regains its thickness", required=False, above=0),
    "steel_E": Input("MPa", "the steel's Young's modulus", 206e3, above=0),
    "steel_nu": Input("", "the steel's Poisson's ratio", 0.3, above=0, below=0.49),
    "yield_strength": Input("MPa", "the steel's yield strength", above=0),
    "tensile_strength": Input("MPa", "the steel's tensile strength", above=0),
    "uniform_elongation": Input("", "the plastic strain at the tensile strength", 0.1, above=0, below=1),
    "strain_limit": Input("", "the mean strain through the wall at which the steel fails", 0.02, above=0, below=0.1001),
    "element_scale": Input("", "a factor on the size of every element", 1.0, above=0.249, below=2.001, setting=True),
}
_DEPTHS = {
    "defect_depth": Input("mm", "the depth of the metal loss, or else remaining_wall", above=-1e-12),
    "remaining_wall": Input("mm", "the wall that is left under the defect", above=0),
}
_REPAIR = {
    "plies": Input("", "the number of plies in the wrap", above=-1, below=1000, integer=True),
    "putty_E": Input("MPa", "the putty's Young's modulus", above=0),
    "putty_nu": Input("", "the putty's Poisson's ratio", 0.35, above=0, below=0.49),
    "putty_strength": Input("MPa", "the putty's tensile strength, for a warning", required=False, above=0),
    "averaging_length": Input("mm", "the length over which the wrap's stresses are averaged", required=False, above=0),
    "design_life": Input("s", "the repair's life, for ISO 24817", required=False, above=0),
    "allowable_stress": Input("MPa", "the steel's allowable stress, for ISO 24817", required=False, above=0),
    "temperature_factor": Input("", "ISO 24817's derating of the allowable strain", 1.0, above=0, below=1.0001),
    "thermal_strain": Input("", "the thermal mismatch of steel and wrap, for ISO 24817", 0.0),
}


class RepairInputs:
    """A case without `plies` is of the bare pipe, and takes none of the repair's inputs."""

    def __init__(self, given: Sequence[str], material: str | None, ends: Ends, repair_class: int) -> None:
        if _DEPTHS.keys() <= set(given):
            raise CaseError("the inputs defect_depth and remaining_wall say the same; keep one of the two")
        self._depth = "remaining_wall" if "remaining_wall" in given else "defect_depth"
        self._ends, self._class, self.all_round = ends, repair_class, "defect_width" not in given
        self.specs = _PIPE | {self._depth: _DEPTHS[self._depth]}
        # One hoop ply brings the material's inputs and their checks.
        self._ply = Wall(90, material, [])
        if "E1" not in self._ply.inputs:
            raise CaseError(f"'{material}' is not a fibre-reinforced ply; choose one that is", "material")
        self.repair_specs = _REPAIR | {name: s for name, s in self._ply.inputs.items() if not name.startswith("puck")}
        self.wrapped = "plies" in given
        if self.wrapped:
            self.specs |= self.repair_specs
        elif material:
            raise CaseError("is the wrap's, and there is none; add the input `plies`", "material")

    def depth(self, values: Mapping[str, Any]) -> Any:
        given = values[self._depth]
        return given if self._depth == "defect_depth" else values["wall_thickness"] - given

    def pipe(self, values: Mapping[str, float]) -> RepairedPipe:
        hardening = (values["tensile_strength"] - values["yield_strength"]) / values["uniform_elongation"]
        steel = Steel(
            values["steel_E"], values["steel_nu"], values["yield_strength"], hardening, values["strain_limit"]
        )
        depth = max(self.depth(values), 0.0)
        defect = Defect(depth, values["defect_length"], values.get("defect_width"), values.get("defect_edge"))
        wrap = None
        if values.get("plies"):
            thickness, putty = values["plies"] * values["ply_thickness"], (values["putty_E"], values["putty_nu"])
            wrap = Wrap(self._material(values), thickness, *putty, values.get("averaging_length"))
        return RepairedPipe(values["outer_diameter"], values["wall_thickness"], steel, defect, wrap, self._ends)

    def iso(self, values: Mapping[str, float]) -> IsoRepair:
        return IsoRepair(
            diameter=values["outer_diameter"],
            remaining_wall=values["wall_thickness"] - self.depth(values),
            allowable_stress=values.get("allowable_stress", _DESIGN_FACTOR * values["yield_strength"]),
            hoop_modulus=values["E1"],
            axial_modulus=values["E2"],
            nu=values["nu12"],
            repair_class=self._class,
            years=values.get("design_life", 20 * _YEAR) / _YEAR,
            temperature_factor=values["temperature_factor"],
            thermal_strain=values["thermal_strain"],
        )

    def conflicts(self, rows: Columns) -> list[Conflict]:
        wall, diameter, depth = rows["wall_thickness"], rows["outer_diameter"], self.depth(rows)
        limit, edge = rows["strain_limit"], rows.get("defect_edge", wall)
        found = [
            Conflict("wall_thickness", "is over a quarter of outer_diameter; check the units", wall > diameter / 4),
            Conflict(self._depth, "exceeds wall_thickness; lower it", depth < -1e-9),
            Conflict(
                self._depth,
                f"leaves under {_LEAST_REMAINING:.1%} of the wall, and a leak is not modelled; leave more steel",
                depth > (1 - _LEAST_REMAINING) * wall,
            ),
            Conflict(
                "tensile_strength",
                "is below yield_strength; raise it, or correlate the two if they are random",
                rows["tensile_strength"] < rows["yield_strength"],
            ),
            Conflict(
                "strain_limit",
                "must exceed the strain at yield; raise it, or check the units of steel_E and yield_strength",
                limit <= rows["yield_strength"] / rows["steel_E"],
            ),
            Conflict("strain_limit", "exceeds uniform_elongation; lower it", limit > rows["uniform_elongation"]),
        ]
        if not self.all_round:
            message = "with its edges goes all round the pipe; leave it out for an all-round defect"
            found.append(Conflict("defect_width", message, rows["defect_width"] + 2 * edge >= np.pi * diameter))
            message = "under 0.5 needs many gigabytes for a patch; raise it"
            found.append(Conflict("element_scale", message, rows["element_scale"] < 0.5))
        if self.wrapped:
            spent = np.array([min(self.iso(values).allowable_strains()) <= 0 for values in as_rows(rows)])
            found.append(Conflict("thermal_strain", "uses up all the strain that ISO 24817 allows; lower it", spent))
            found += self._ply.conflicts(rows, True)
        return found

    def doubts(self, values: Mapping[str, float]) -> list[str]:
        found = []
        if values["strain_limit"] > 0.03:
            found.append("strain_limit is over 3%, where small-strain theory overrates the pressure by 5% and more.")
        if values.get("averaging_length", np.inf) < values.get("defect_edge", values["wall_thickness"]) / 2:
            found.append(
                "averaging_length is short beside the elements at the rim; check with a smaller element_scale."
            )
        if not self.wrapped:
            return found
        unstated = [name for name in ("E3", "Zt", "Zc", "G23") if name not in values]
        if values["E2"] > values["E1"] / 2 and unstated:
            found.append(
                f"The wrap looks woven, but takes {', '.join(unstated)} from its axial properties, as a "
                "unidirectional ply would. That overrates it through the thickness; give them."
            )
        if values["E2"] > 2 * values["E1"]:
            found.append("E2 is over twice E1, but a wrap's axis 1 goes round the pipe; check their order.")
        return found + self._ply.doubts(values)

    def _material(self, values: Mapping[str, float]) -> Orthotropic:
        material = self._ply.build(values)[0].material
        assert isinstance(material, Orthotropic)
        return material
