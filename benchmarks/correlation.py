"""Ten thousand subsets of 31 px between two noisy images with a known stretch, beside pyvale."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from measuring import Figure, PeerMissingError, median_seconds

from hoopline.solvers.dic import Settings, correlate
from hoopline.solvers.dic.synthetic import photograph, speckle_image, uniform_motion

SIDE, FIRST, LAST, MIDDLE = 1061, 20, 1040, 530
STRAIN, SHIFT = np.array([-0.003, 0.01]), (2.3, -1.6)


def error(x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray) -> float:
    true_u, true_v = SHIFT[0] + STRAIN[0] * (x - MIDDLE), SHIFT[1] + STRAIN[1] * (y - MIDDLE)
    return float(np.sqrt(np.nanmean((u - true_u) ** 2 + (v - true_v) ** 2)))


def image_correlation() -> Iterator[Figure]:
    rng, motion = np.random.default_rng(0), uniform_motion(np.diag(1 + STRAIN), SHIFT, (MIDDLE, MIDDLE))
    images = [photograph(speckle_image((SIDE, SIDE), source), 2, rng).astype(np.uint8) for source in (None, motion)]

    def ours():
        return correlate(*images, Settings(subset=31, step=10), region=(FIRST, FIRST, LAST, LAST))

    field = ours()
    name = f"image correlation, {field.matched.sum():,} subsets of 31 px, one core"
    yield Figure(name, median_seconds(ours), "s", at_most=2)
    yield Figure("image correlation, RMS error", error(field.x, field.y, field.u, field.v), "px")
    yield from peer(*images)


def peer(reference: np.ndarray, deformed: np.ndarray) -> Iterator[Figure]:
    if find_spec("pyvale") is None:
        raise PeerMissingError("pyvale")
    mask = np.zeros(reference.shape, bool)
    mask[FIRST : LAST + 1, FIRST : LAST + 1] = True
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        from pyvale import dic  # It starts a log in the working directory.

        options = {"subset_size": 31, "subset_step": 10, "output_binary": True, "output_basepath": scratch}
        options |= {"num_threads": os.cpu_count(), "print_level": 0}
        seconds = median_seconds(lambda: dic.calculate_2d(reference, deformed, mask, [MIDDLE, MIDDLE], **options))
        found = dic.import_2d(str(Path(scratch) / "dic_results_*"), ",", binary=True, layout="column", print_level=0)
    yield Figure(f"pyvale, the same images, {found.u_px.size:,} subsets, all cores", seconds, "s")
    yield Figure("pyvale, RMS error", error(found.ss_x, found.ss_y, found.u_px, found.v_px), "px")


BENCHMARKS = {"image-correlation": image_correlation}
