"""A measured field in colour over the photograph that it came from."""

from typing import Any

import numpy as np

from .findings import Map

# A report need not carry more of a photograph than it can show.
_MOST_PIXELS = 600


def draw_map(axes: Any, item: Map) -> None:
    rows, columns = item.photograph.shape
    every = -(-max(rows, columns) // _MOST_PIXELS)
    axes.imshow(item.photograph[::every, ::every], cmap="gray", extent=(-0.5, columns - 0.5, rows - 0.5, -0.5))
    colours = axes.pcolormesh(item.x, item.y, np.ma.masked_invalid(item.values), shading="nearest", rasterized=True)
    axes.figure.colorbar(colours, label=item.label)
    axes.set(xlabel="x [px]", ylabel="y [px]")
