"""A user's Python function as a model: keyword arrays in, a dict of arrays out."""

import hashlib
import importlib
import sys
import traceback
import types
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ..case.units import parse_unit
from ..errors import CaseError, located
from .base import Columns, Input, Model, ModelOptions, Output, as_columns, row_count

_neighbours: dict[str, list[str]] = {}


class PythonOptions(ModelOptions):
    function: str = Field(description='The file and the function in it, like "model.py:margin".')
    units: dict[str, str] = Field({}, description='The working unit of any output, like { stress = "MPa" }.')
    seconds_per_run: float = Field(
        1e-6, gt=0, description="The rough cost of one row. From 0.01 s up, every run is kept in the dataset."
    )


class PythonFunction(Model):
    options_class = PythonOptions
    version = 1
    runs_code = True
    options: PythonOptions

    def __init__(self, options: PythonOptions, given: Sequence[str], directory: Path) -> None:
        super().__init__(options, given, directory)
        file, _, self._name = options.function.rpartition(":")
        self._file = (directory / file).resolve()
        if not file or not self._name.isidentifier():
            raise CaseError('write it like "model.py:name"', "function")
        if not self._file.is_file():
            raise CaseError(
                f"there is no file {self._file}; the path starts at the case's folder", "function"
            )
        if not given:
            raise CaseError("needs at least one input; add an [inputs] table", "function")
        for name, unit in options.units.items():
            with located(f"units.{name}"):
                if (parsed := parse_unit(unit)).scale != 1 or parsed.offset:
                    raise CaseError(f"outputs are in working units; return and write {parsed.standard}")
        # The function may import the modules beside it.
        beside = sorted({self._file, *self._file.parent.glob("*.py")})
        self._digest = hashlib.sha256(b"\0".join(path.read_bytes() for path in beside)).hexdigest()
        self.seconds_per_run = options.seconds_per_run
        self.inputs = {name: Input(None, "") for name in given}
        self.outputs = {}

    def identity(self) -> dict[str, Any]:
        return {
            "kind": self.options.kind,
            "version": self.version,
            "function": self._name,
            "source": self._digest,
        }

    def allow_code(self, values: Mapping[str, float]) -> None:
        try:
            names = self.evaluate(as_columns([values]))
        except (Exception, SystemExit) as error:
            lines = [
                frame.lineno
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.filename == str(self._file)
            ]
            where = f" in line {lines[-1]}" if lines else ""
            message = f"fails at the nominal inputs{where}: {type(error).__name__}: {error}"
            raise CaseError(message, "model.function") from error
        for name in self.options.units.keys() - names.keys():
            raise CaseError(
                f"the function returns no such output, only {', '.join(names)}", f"model.units.{name}"
            )
        units = {name: parse_unit(unit).standard for name, unit in self.options.units.items()}
        self.outputs = {name: Output(units.get(name), "") for name in names}

    def evaluate(self, rows: Columns) -> Columns:
        returned = _load(self._file, self._name, self._digest)(
            **{name: np.array(v) for name, v in rows.items()}
        )
        if not isinstance(returned, Mapping) or not returned:
            raise TypeError('it must return a dict of arrays, like {"margin": strength - stress}')
        for name in returned:
            if not (isinstance(name, str) and name.isidentifier()) or name in rows:
                raise ValueError(
                    f"the output {name!r} needs a name of letters, digits and _ that no input has"
                )
            if np.iscomplexobj(returned[name]) or np.shape(returned[name]) not in ((), (row_count(rows),)):
                raise ValueError(f"the output {name!r} must hold one real number for each row")
        return {name: np.broadcast_to(v, row_count(rows)).astype(float) for name, v in returned.items()}


@lru_cache(maxsize=1)
def _load(file: Path, name: str, digest: str) -> Callable[..., Any]:
    """Run the file afresh for each `digest`, forgetting the modules that an earlier case kept beside its own."""
    for folder, stems in _neighbours.items():
        sys.path[:] = [entry for entry in sys.path if entry != folder]
        for stem in stems:
            sys.modules.pop(stem, None)
    _neighbours.clear()
    _neighbours[str(file.parent)] = [
        path.stem for path in file.parent.glob("*.py") if path.stem not in sys.modules
    ]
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
