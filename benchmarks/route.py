"""100,000 simulations of the BUCKFAST line, beside BuckPy on one core each.

BuckPy pins old releases of numpy and numba, so it lives in an environment of its own: set BUCKPY_PYTHON to that
environment's interpreter.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import CASES, Figure, PeerMissingError, measure_process

SIMULATIONS, PEER_SIMULATIONS = 100_000, 3_000


def buckle_formation() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "hoopline.driver", "run", str(CASES / "buckle-formation")]
        # The first run may have to compile.
        seconds, memory = min(measure_process([*command, "--out", out, "--workers", "1"]) for _ in range(2))
        summary = json.loads((Path(out) / "summary.json").read_text(encoding="utf-8"))
    yield Figure(f"buckle formation, {summary['model_runs']:,} routes, whole command, one core", seconds, "s")
    yield Figure("buckle formation, peak memory", memory, "GB")
    yield Figure("buckle formation, mean buckle count", summary["statistics"]["buckle_count"]["mean"])

    if not (python := os.environ.get("BUCKPY_PYTHON")):
        raise PeerMissingError("BuckPy (BUCKPY_PYTHON)")
    script = Path(__file__).with_name("route_peer.py")
    printed = subprocess.run([python, str(script), str(PEER_SIMULATIONS)], check=True, stdout=subprocess.PIPE).stdout
    peer = json.loads(printed.splitlines()[-1])
    scaled = peer["seconds"] * SIMULATIONS / PEER_SIMULATIONS
    yield Figure(f"BuckPy, simulation loop only, one core, scaled from {PEER_SIMULATIONS:,} routes", scaled, "s")
    yield Figure("BuckPy, mean buckle count", peer["buckle_count"])
    yield Figure("buckle formation, speed over BuckPy", scaled / seconds, "times", at_least=10)


BENCHMARKS = {"buckle-formation": buckle_formation}
