"""CalculiX as a peer: write a deck, and run it."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from measuring import PeerMissingError, measure_process

from hoopline.meshing.solid import SolidMesh
from hoopline.solvers.laminate import Pipe

# A C3D20 brick's nodes, in half-steps along (radius, hoop, axis).
_CORNERS = [(0, 0), (2, 0), (2, 2), (0, 2)]
_SIDES = [(1, 0), (2, 1), (1, 2), (0, 1)]
_BRICK = [
    (*at, k)
    for nodes, levels in ((_CORNERS, (0, 2)), (_SIDES, (0, 2)), (_CORNERS, (1,)))
    for k in levels
    for at in nodes
]
PRINT = ["*NODE PRINT, NSET=PROBE", "U", "*END STEP", ""]


def solve(deck: str) -> tuple[float, float, np.ndarray]:
    """Seconds, GB, and the rows of numbers that the deck prints."""
    if not shutil.which("ccx"):
        raise PeerMissingError("CalculiX (ccx)")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "job.inp").write_text(deck)
        threads = {"OMP_NUM_THREADS": str(os.cpu_count())}
        seconds, memory = measure_process(["ccx", "job"], cwd=scratch, env=os.environ | threads)
        lines = [line.split() for line in Path(scratch, "job.dat").read_text().splitlines()]
    return seconds, memory, np.array([line for line in lines if line and line[0].isdigit()], dtype=float)


def flowline_deck(pipe: Pipe, pressure: float, hoop: int = 12, axial: int = 33) -> str:
    """The 125 mm flowline along Z with open ends, one brick per ply. It prints the bore's mid-length displacement."""
    nodes: dict[tuple[int, int, int], int] = {}
    lines = []
    for ply, j, k in np.ndindex(len(pipe.plies), hoop, axial):
        ids = [
            nodes.setdefault((2 * ply + a, (2 * j + b) % (2 * hoop), 2 * k + c), len(nodes) + 1) for a, b, c in _BRICK
        ]
        if j == k == 0:
            lines.append(f"*ELEMENT, TYPE=C3D20R, ELSET=P{ply}")
        lines += element((ply * hoop + j) * axial + k + 1, ids)
    places = [(n, (56.5 + 0.1 * i) * np.exp(1j * np.pi * j / hoop), 1000 * k / axial) for (i, j, k), n in nodes.items()]
    lines = ["*NODE", *(f"{n}, {at.real:.9f}, {at.imag:.9f}, {z:.9f}" for n, at, z in places), *lines]
    lines += ["*NSET, NSET=CLAMP", *(str(n) for (_, _, k), n in nodes.items() if k == 0)]
    lines += ["*NSET, NSET=PROBE", str(nodes[0, 0, axial])]
    lines += ["*ORIENTATION, NAME=PIPE, SYSTEM=CYLINDRICAL", "0, 0, 0, 0, 0, 1"]
    # CalculiX orders stresses rr, tt, zz, rt, rz, tz, and reads the upper triangle by columns.
    order = [3, 1, 0, 5, 4, 2]
    for ply, stiffness in enumerate(pipe.stiffness()[0][0]):
        constants = [f"{value:.4f}" for value in stiffness[np.ix_(order, order)][np.tril_indices(6)]]
        lines += [
            f"*MATERIAL, NAME=M{ply}",
            "*ELASTIC, TYPE=ANISO",
            *(", ".join(constants[k : k + 8]) for k in (0, 8, 16)),
        ]
        lines.append(f"*SOLID SECTION, ELSET=P{ply}, MATERIAL=M{ply}, ORIENTATION=PIPE")
    lines += ["*BOUNDARY", "CLAMP, 1, 3", "*STEP", "*STATIC", "*DLOAD", f"P0, P6, {pressure}"]
    return "\n".join([*lines, *PRINT])


def solid_deck(mesh: SolidMesh, held: dict[str, int], forces: np.ndarray, probe: int) -> str:
    """One of our brick meshes in steel, under (nodes, 3) forces. It prints the displacement of node `probe`."""
    lines = ["*NODE", *(f"{n + 1}, {x:.12g}, {y:.12g}, {z:.12g}" for n, (x, y, z) in enumerate(mesh.points))]
    lines.append("*ELEMENT, TYPE=C3D20R, ELSET=ALL")
    for number, nodes in enumerate(mesh.cells + 1, start=1):
        lines += element(number, nodes)
    lines += ["*NSET, NSET=PROBE", str(probe + 1), "*MATERIAL, NAME=STEEL", "*ELASTIC", "200000, 0.3"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", "*BOUNDARY"]
    lines += [f"{node + 1}, {axis + 1}" for region, axis in held.items() for node in mesh.regions[region]]
    lines += ["*STEP", "*STATIC", "*CLOAD", *(f"{n + 1}, {k + 1}, {forces[n, k]:.12g}" for n, k in np.argwhere(forces))]
    return "\n".join([*lines, *PRINT])


def element(number: int, nodes: Sequence[int]) -> list[str]:
    return [f"{number}, {', '.join(map(str, nodes[:15]))},", ", ".join(map(str, nodes[15:]))]
