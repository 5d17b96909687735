"""Loading a case's own Python code, and knowing when it or its data has changed."""

import hashlib
import importlib
import os
import sys
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_SYSTEM = (sys.prefix, sys.base_prefix, "/dev", "/etc", "/proc", "/sys", "/usr")

_neighbours: dict[str, list[str]] = {}
_watchers: list[dict[Path, bool]] = []


def neighbouring_code(file: Path) -> list[Path]:
    """The file, and the modules and packages beside it."""
    packages = [path for marker in file.parent.glob("*/__init__.py") for path in marker.parent.rglob("*.py")]
    return sorted({file, *file.parent.glob("*.py"), *packages})


def digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files)).hexdigest()


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Yield a set that, afterwards, holds the user's data files that were opened only for reading."""
    _watch_openings()
    opened: dict[Path, bool] = {}
    found: set[Path] = set()
    _watchers.append(opened)
    try:
        yield found
    finally:
        _watchers.pop()
    for path, written in opened.items():
        is_ours = any(path.is_relative_to(root) for root in _SYSTEM) or path.suffix in (".py", ".pyc")
        if not written and not is_ours and path.is_file():
            found.add(path)


@cache
def _watch_openings() -> None:
    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if _watchers and event == "open" and isinstance(arguments[0], str | os.PathLike):
            path, writing = Path(arguments[0]).absolute(), bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            _watchers[-1][path] = _watchers[-1].get(path, False) or writing

    sys.addaudithook(note)


@lru_cache(maxsize=1)
def load_function(file: Path, name: str, digest: str) -> Callable[..., Any]:
    """Run the file afresh for each `digest`, forgetting the modules that an earlier case kept beside its own."""
    for folder, stems in _neighbours.items():
        sys.path[:] = [entry for entry in sys.path if entry != folder]
        for module_name in [key for key in sys.modules if key.partition(".")[0] in stems]:
            del sys.modules[module_name]
    _neighbours.clear()
    _neighbours[str(file.parent)] = [path.stem for path in file.parent.iterdir() if path.stem not in sys.modules]
    sys.path.insert(0, str(file.parent))
    importlib.invalidate_caches()

    module = types.ModuleType(f"hoopline_case_{digest[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    # A .pyc would hide an edit made within the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = before
    function: Callable[..., Any] = getattr(module, name)
    return function
