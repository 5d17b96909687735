"""One row is one laying and loading of the whole route."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ....solvers.route.forces import SteelPipe
from ....solvers.route.sites import KILOMETRE
from ...errors import CaseError
from ...results.findings import Cell, Chart, Section, Series, Table
from ..base import CAUTION, Columns, Conflict, Input, Model, Output, as_columns, row_count, select
from .options import RouteOptions
from .route import read_route

if TYPE_CHECKING:
    from ....solvers.route.formation import Formation

# Sites times rows solved at once, which keeps the arrays in the cache.
_BATCH = 50_000
_INPUTS = {
    "outer_diameter": Input("mm", "the outside diameter of the steel", above=0),
    "wall_thickness": Input("mm", "the thickness of the steel", above=0),
    "E": Input("MPa", "Young's modulus", above=0),
    "nu": Input("", "Poisson's ratio", above=-1, below=0.5),
    "thermal_expansion": Input("1/K", "the coefficient of thermal expansion", above=0, below=1e-3),
    "submerged_weight": Input("N/mm", "the submerged weight per length in operation", above=0),
    "axial_friction": Input("", "the axial friction coefficient of the whole route", above=0),
    "lay_tension": Input("N", "the residual lay tension", default=0.0),
    "ambient_temperature": Input("degC", "the temperature of the sea, and of the pipe as laid", above=-273.15),
    "temperature": Input("degC", "the operating temperature at the inlet", above=-273.15),
    "outlet_temperature": Input("degC", "the operating temperature at the outlet", required=False),
    "pressure": Input("MPa", "the operating pressure at the inlet, above that inside the pipe as laid"),
    "outlet_pressure": Input("MPa", "the same at the outlet", required=False),
    "end_reaction": Input("N", "the compression with which a free end is resisted in operation", default=0.0),
    "post_buckle_force": Input("N", "the effective force left in a buckle", above=0),
    "buckle_length": Input("mm", "the length over which a buckle holds that force", above=0),
    "hydrotest_pressure": Input("MPa", "the test pressure, above that inside the pipe as laid"),
    "hydrotest_submerged_weight": Input("N/mm", "the submerged weight per length when flooded", above=0),
    "hydrotest_temperature": Input("degC", "the temperature of the test water", required=False, above=-273.15),
    "hydrotest_end_reaction": Input("N", "the compression at a free end in the hydrotest", required=False),
    "realisation": Input("", "fixes the draws along the route; 0 puts each at its mean", default=0.0),
}
_OUTPUTS = {
    "buckle_count": Output("", "the buckles on the route"),
    "rogue_count": Output("", "those of them that are not planned"),
    "missed_count": Output("", "the sleepers and planned curves that do not buckle"),
    "longest_spacing": Output("mm", "the longest virtual anchor spacing of any buckle; 0 with none"),
    "longest_rogue_spacing": Output("mm", "the same among the buckles that are not planned"),
}


class BuckleFormation(Model):
    options_class = RouteOptions
    options: RouteOptions
    version = 1
    cautions: ClassVar[Mapping[str, str]] = {
        "mean": "Every critical force is at its mean, which is no typical route; the formation study draws them."
    }
    own_draws: ClassVar[Mapping[str, Any]] = {"realisation": {"distribution": "normal", "mean": 0, "std": 1}}

    def __init__(self, options: RouteOptions, given: Sequence[str], directory: Path) -> None:
        super().__init__(options, given, directory)
        self.route = read_route(options, directory)
        self._scatters = dict(self.route.scatters())
        self._scattered = any(scatter.distribution for scatter in self._scatters.values())
        self._realisation_given = "realisation" in given
        tested = any("hydrotest_" in name for name in [*given, *self._scatters])
        self.inputs = {
            name: replace(spec, required=False) if name.startswith("hydrotest_") and not tested else spec
            for name, spec in _INPUTS.items()
        }
        self.outputs = dict(_OUTPUTS)
        self.seconds_per_run = 2e-7 * self.route.sites.position.size

    def identity(self) -> dict[str, Any]:
        # Distributions that come from files can change while the case does not.
        return super().identity() | {"scatter": {key: repr(s.distribution) for key, s in self._scatters.items()}}

    def admit(self, study: Mapping[str, Any], *, surrogate: bool) -> None:
        """Outputs jump with `realisation`, so nothing that fits them or follows their slope can be trusted."""
        kind = study["kind"]
        if surrogate or kind == "surrogate":
            raise CaseError("cannot stand for a route, whose buckles jump from draw to draw; remove it", "surrogate")
        probabilistic = kind == "failure-rate" or bool({"target_probability", "target_index"} & study.keys())
        method = study.get("method", "monte-carlo" if "samples" in study else "auto")
        if probabilistic and method != "monte-carlo" and not (method == "auto" and "samples" in study):
            raise CaseError('must be "monte-carlo" for a route, whose buckles jump from draw to draw', "study.method")
        if self._realisation_given and (probabilistic or kind in ("formation", "sensitivity")):
            raise CaseError("is drawn by this study; remove it", "inputs.realisation")

    def conflicts(self, rows: Columns) -> list[Conflict]:
        solid = 2 * rows["wall_thickness"] >= rows["outer_diameter"]
        found = [
            Conflict("wall_thickness", "leaves no bore; make it less than half of outer_diameter", solid),
            Conflict("lay_tension", "is a tension; give it as a positive force", rows["lay_tension"] < 0),
        ]
        if "outlet_temperature" in rows:
            sea = rows["ambient_temperature"]
            crosses = (rows["outlet_temperature"] - sea) * (rows["temperature"] - sea) <= 0
            message = "must be on the same side of ambient_temperature as `temperature`, and neither equal to it"
            found.append(Conflict("outlet_temperature", message, crosses))
        return found

    def doubts(self, values: Mapping[str, float]) -> list[str]:
        found = [f"model.{key} {doubt}" for key, scatter in self._scatters.items() for doubt in scatter.doubts]
        elements = self.route.sites.length[[not self.route.zones[k].stretch.point for k in self.route.sites.stretch]]
        if elements.max(initial=0) > KILOMETRE / 4:
            found.append("Elements longer than 250 m place the buckles coarsely; shorten model.element_length.")
        if values["end_reaction"] and all(self.route.fixed_ends):
            found.append("end_reaction is not used, since both ends are fixed.")
        if "hydrotest_pressure" in values and _peak_force(values, "hydrotest_") > _peak_force(values, ""):
            found.append(
                "The hydrotest compresses the line more than operation does, and spacings are those of operation. "
                "Run it as the operating condition too."
            )
        return found

    def formations(self, rows: Columns) -> Iterator["Formation"]:
        """The rows' buckles, a batch at a time."""
        from .simulation import simulate

        size = max(_BATCH // self.route.sites.position.size, 1)
        for start in range(0, row_count(rows), size):
            yield simulate(self.route, select(rows, slice(start, start + size)))

    def outputs_of(self, formation: "Formation") -> Columns:
        route, buckled = self.route, formation.buckled
        rogue, missed = ~route.planned, np.zeros(len(buckled))
        for number, zone in enumerate(route.zones):
            if zone.planned:
                missed += ~buckled[:, route.sites.stretch == number].any(axis=1)
        return {
            "buckle_count": buckled.sum(axis=1, dtype=float),
            "rogue_count": (buckled & rogue).sum(axis=1, dtype=float),
            "missed_count": missed,
            "longest_spacing": formation.spacing.max(axis=1),
            "longest_rogue_spacing": (formation.spacing * rogue).max(axis=1),
        }

    def evaluate(self, rows: Columns) -> Columns:
        parts = [self.outputs_of(formation) for formation in self.formations(rows)]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in self.outputs}
        return columns | {CAUTION + "mean": ((rows["realisation"] == 0) & self._scattered).astype(float)}

    def answer(self, values: Mapping[str, float], outputs: Mapping[str, float]) -> str:
        if not (count := round(outputs["buckle_count"])):
            return "The route does not buckle in this run."
        return (
            f"The route forms {count} buckle{'s' * (count > 1)}, {outputs['rogue_count']:.0f} of them unplanned; "
            f"the longest virtual anchor spacing is {outputs['longest_spacing'] / 1e3:,.0f} m."
        )

    def describe(self, values: Mapping[str, float]) -> list[Section]:
        formation, sites = next(self.formations(as_columns([values]))), self.route.sites
        place, force, buckled = sites.position / KILOMETRE, formation.force[0] / 1e3, formation.buckled[0]
        series = [Series("in operation", place, force), Series("buckles", place[buckled], force[buckled], "points")]
        chart = Chart("Effective force in one run", "distance from the inlet [km]", "compression [kN]", series)
        buckles: list[list[Cell]] = [
            [self.route.zones[sites.stretch[k]].name, sites.position[k] / 1e3, formation.spacing[0, k] / 1e3]
            for k in np.flatnonzero(buckled)
        ]
        drawn: list[list[Cell]] = [[key, s.mean, s.describe()] for key, s in self._scatters.items()]
        tables = [
            Table("buckles", "Buckles in that run", ["on", "at [m]", "spacing [m]"], buckles, folded=True),
            Table("route", "Drawn along the route, forces in N", ["key", "mean", "distribution"], drawn),
        ]
        note = "" if values["realisation"] else "The run shown has every input and critical force at its mean."
        return [Section("Route", note, [chart, *(table for table in tables if table.rows)])]


def _peak_force(values: Mapping[str, float], prefix: str) -> float:
    """What a condition adds to the constrained force at the inlet."""
    sea = values["ambient_temperature"]
    pipe = SteelPipe(*(values[field.name] for field in fields(SteelPipe)))
    return float(pipe.constrained_force(values[f"{prefix}pressure"], values.get(f"{prefix}temperature", sea) - sea))
