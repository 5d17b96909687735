"""Safe access to Gmsh, which keeps global state and is not thread-safe."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

SYSTEM_LIBRARIES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"

_lock = threading.Lock()


class GmshUnavailableError(OSError):
    """Gmsh is installed, but a system library that it links to is not."""


@contextmanager
def gmsh_model(name: str) -> Iterator[Any]:
    """Yield the `gmsh` module with an empty, silent model that is discarded afterwards."""
    try:
        import gmsh
    except OSError as error:
        raise GmshUnavailableError(
            f"Gmsh cannot load ({error}). On Debian or Ubuntu run: sudo apt-get install {SYSTEM_LIBRARIES}"
        ) from error
    with _lock:
        # A caller's own Gmsh session must survive ours.
        ours = not gmsh.isInitialized()
        if ours:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            gmsh.option.setNumber("General.Terminal", 0)
        previous = gmsh.model.getCurrent()
        gmsh.model.add(name)
        try:
            yield gmsh
        finally:
            if ours:
                gmsh.finalize()
            else:
                gmsh.model.remove()
                gmsh.model.setCurrent(previous)
