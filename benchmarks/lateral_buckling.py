"""The 1.7 km buckle on a sleeper, from laying to restart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from measuring import CASES, Figure, median_seconds

from hoopline.driver.case.case import load_case
from hoopline.driver.execution.workers import single_threaded
from hoopline.driver.models.lateral_buckling.inputs import line_from, service_from
from hoopline.solvers.buckling import solve_buckle


def lateral_buckle() -> Iterator[Figure]:
    case = load_case(CASES / "sleeper-buckle")
    values = case.population.nominal()
    half, service = line_from(values, case.model.options), service_from(values)
    solve_buckle(half, service)  # Compiles, if nothing has yet.
    for name, line, element_size in (
        ("half model", half, None),
        ("full model", replace(half, half=False), None),
        ("full model with 0.1 m elements", replace(half, half=False), 100.0),
    ):
        with single_threaded():
            seconds = median_seconds(partial(solve_buckle, line, service, element_size), 3)
        yield Figure(f"1.7 km lateral buckle, {name}, one core", seconds, "s", at_most=20)


BENCHMARKS = {"lateral-buckle": lateral_buckle}
