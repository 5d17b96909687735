"""Time BuckPy 0.1.4 on the BUCKFAST line. `route.py` runs this with BuckPy's own interpreter.

Only its simulation loop is timed, once compiled: not its reading, queues, statistics or workbooks.
"""

import json
import math
import queue
import sys
import tempfile
import time
import types

import pandas as pd

OUTER, BORE, E, WEIGHTS = 0.2731, 0.2223, 207e9, {"Installation": 750.973, "Hydrotest": 1140.607, "Operation": 1054.962}
FORCE, FORCE_STD = 1062.329e3, 336.017e3


def by_state(name: str, *values: float) -> dict[str, float]:
    return {f"{name} {state}": value for state, value in zip(WEIGHTS, values, strict=True)}


def soil(name: str, mean: float, std: float) -> dict[str, object]:
    """BuckPy fits its lognormal to the 5%, 50% and 95% points."""
    spread = math.sqrt(math.log1p((std / mean) ** 2))
    points = {"LE": -1.645, "BE": 0, "HE": 1.645}
    estimates = {f"{name} {key}": mean * math.exp(spread * score - spread**2 / 2) for key, score in points.items()}
    return estimates | {f"{name} Fit Bounds": "LE_BE_HE"}


def sheets(simulations: int) -> dict[str, list[dict[str, object]]]:
    """A lateral friction of 1 with next to no scatter leaves the critical force to the factor."""
    stiffness = E**2 * math.pi / 4 * (OUTER**2 - BORE**2) * math.pi / 64 * (OUTER**4 - BORE**4)
    characteristic = 2.26 * stiffness**0.25 * math.sqrt(WEIGHTS["Operation"])
    layout = {"Layout Set": 1, "Pipe Set": 1, "Friction Set": 1}
    end = layout | {"Route Type": "Spool"} | by_state("Reaction", -20e3, 40e3, 100e3)
    straight = layout | {"Route Type": "Straight", "Point ID From": "A", "Point ID To": "B", "KP From": 0, "KP To": 2e4}
    straight |= {"HOOS Mean": FORCE / characteristic, "HOOS STD": FORCE_STD / characteristic}
    straight |= {"HOOS Reference Length": 1e3, "Bend Radius": None, "Sleeper Height": None, "RCM Buckling Force": None}
    pipe = {"Pipe Set": 1, "OD": OUTER, "WT": 0.0254, "E": E, "Alpha": 1.17e-5, "Poisson": 0.3}
    for state in ("Hydrotest", "Operation"):
        pipe |= {f"Residual Buckle Length {state}": 150.0, f"Residual Buckle Force {state}": 230e3}
    loads = {"Loadcase Set": 1, "RLT": -50e3} | by_state("Pressure", 0, 30e6, 20e6) | by_state("Temperature", 4, 4, 120)
    soils = soil("Axial", 0.517, 0.137) | soil("Lateral Hydrotest", 1, 1e-3) | soil("Lateral Operation", 1, 1e-3)
    scenario = {"Scenario": 1, "Layout Set": 1, "Loadcase Set": 1, "Simulations": simulations}
    reach = {"Layout Set": 1, "Post-Processing Set": 1, "KP From": 0, "KP To": 2e4}
    return {
        "Scenario": [scenario | {"Friction Sampling": 0, "Char. Friction Prob.": 0.01}],
        "Route": [end | {"KP From": 0, "KP To": 0}, straight, end | {"KP From": 2e4, "KP To": 2e4}],
        "Pipe": [pipe | by_state("sw", *WEIGHTS.values())],
        "Operating": [loads | {"KP": place} for place in (0, 2e4)],
        "Soils": [{"Friction Set": 1} | soils],
        "Post-Processing": [reach | {"Post-Processing Description": "all", "Characteristic VAS Probability": 0.01}],
    }


def main(simulations: int) -> None:
    # BuckPy imports its window on start-up, which needs Tk and is not used here.
    sys.modules["buckpy.buckpy"] = types.SimpleNamespace(main=None)
    from buckpy import buckpy_preprocessing, buckpy_solver

    with tempfile.TemporaryDirectory() as folder:
        with pd.ExcelWriter(f"{folder}/line.xlsx") as workbook:
            for name, rows in sheets(simulations).items():
                pd.DataFrame(rows).assign(Pipeline="A").to_excel(workbook, sheet_name=name, index=False)
        _, *arrays, _, _, sampling, _ = buckpy_preprocessing.import_scenario(folder, "line.xlsx", "A", 1)
    buckpy_solver.exec_worker_stack(0, 5, *arrays, sampling, queue.SimpleQueue())
    found, start = queue.SimpleQueue(), time.perf_counter()
    buckpy_solver.exec_worker_stack(0, simulations, *arrays, sampling, found)
    seconds = time.perf_counter() - start
    buckles = sum(len(found.get()) for _ in range(found.qsize()))
    print(json.dumps({"seconds": seconds, "buckle_count": buckles / simulations}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
