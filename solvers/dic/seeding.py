"""A first match with no guess: the subset is sought in the whole deformed image, by FFT (Lewis 1995)."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..arrays import Array
from .subsets import Pair, match

# Gauss-Newton recovers the half step that is left.
TURNS = np.radians(np.arange(10, 360, 10))
_PEAKS = 3


class Search:
    """Holds what the searches in one deformed image share."""

    def __init__(self, pair: Pair, deformed: Array) -> None:
        self._pair = pair
        side, centred = 2 * pair.half + 1, (deformed - deformed.mean()).astype(np.float32)
        self._padded = [fft.next_fast_len(size, real=True) for size in deformed.shape]
        self._spectrum = fft.rfft2(centred, self._padded)
        variance = ndimage.uniform_filter(centred**2, side) - ndimage.uniform_filter(centred, side) ** 2
        # The floor keeps rounding errors in a blank part from scoring.
        self._spread = np.sqrt(np.maximum(variance, 1e-4 * centred.var()))[
            pair.half : -pair.half, pair.half : -pair.half
        ]

    def seed(self, x: int, y: int, least: float, guesses: Sequence[Array], turns: Array) -> tuple[float, Array] | None:
        """The quality and warp of the subset's match, unless it has none or another place fits nearly as well."""
        peaks = sorted((peak for turn in turns for peak in self._peaks(x, y, turn)), key=lambda peak: -peak[0])
        warps = [*(guess.copy() for guess in guesses), *(warp for _, warp in peaks[: 2 * _PEAKS])]
        found = sorted(((match(self._pair, x, y, warp), warp) for warp in warps), key=lambda item: -item[0])
        if not found or found[0][0] < least:
            return None
        best, warp = found[0]
        rival = max((quality for quality, other in found if np.hypot(*(other - warp)[::3]) > 1), default=-1)
        return (best, warp) if 1 - rival > 2 * (1 - best) + 0.005 else None

    def _peaks(self, x: int, y: int, turn: float) -> list[tuple[float, Array]]:
        """The best whole-pixel places for the subset, turned by an angle, each with its score."""
        half, cos, sin = self._pair.half, np.cos(turn), np.sin(turn)
        dy, dx = np.mgrid[-half : half + 1, -half : half + 1]
        source = [y - sin * dx + cos * dy, x + cos * dx + sin * dy]
        inside = ndimage.map_coordinates(self._pair.mask, source, order=0)
        template = ndimage.map_coordinates(self._pair.grey, source, order=1)
        template = ((template - template[inside].mean()) * inside).astype(np.float32)
        if not template.any():
            return []
        product = self._spectrum * fft.rfft2(template / np.linalg.norm(template), self._padded).conj()
        score = fft.irfft2(product, self._padded)[: self._spread.shape[0], : self._spread.shape[1]] / self._spread
        peaks = []
        for _ in range(_PEAKS):
            row, column = divmod(int(score.argmax()), score.shape[1])
            warp = np.array([column + half - x, cos - 1, -sin, row + half - y, sin, cos - 1])
            peaks.append((float(score[row, column]), warp))
            score[max(row - 3, 0) : row + 4, max(column - 3, 0) : column + 4] = -np.inf
        return peaks
