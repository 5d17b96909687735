"""A user's Python function as a model: keyword arrays in, a dict of arrays out."""

import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ..case.units import parse_unit
from ..errors import CaseError, located
from .base import Columns, Input, Model, ModelOptions, Output, as_columns, row_count, select
from .user_code import digest, files_read, load_function, neighbouring_code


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
            raise CaseError(f"there is no file {self._file}; the path starts at the case's folder", "function")
        if not given:
            raise CaseError("needs at least one input; add an [inputs] table", "function")
        for name, unit in options.units.items():
            with located(f"units.{name}"):
                if (parsed := parse_unit(unit)).scale != 1 or parsed.offset:
                    raise CaseError(f"outputs are in working units; return and write {parsed.standard}")
        self._digest = digest(neighbouring_code(self._file))
        self.seconds_per_run = options.seconds_per_run
        self.inputs = {name: Input(None, "") for name in given}
        self.outputs = {}

    def identity(self) -> dict[str, Any]:
        return {"kind": self.options.kind, "version": self.version, "function": self._name, "source": self._digest}

    def allow_code(self, values: Mapping[str, float]) -> None:
        try:
            with files_read() as data_files:
                load_function.cache_clear()
                names = self.evaluate(as_columns([values]))
        except (Exception, SystemExit) as error:
            lines = [
                frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(self._file)
            ]
            where = f" in line {lines[-1]}" if lines else ""
            message = f"fails at the nominal inputs{where}: {type(error).__name__}: {error}"
            raise CaseError(message, "model.function") from error
        self._digest = digest([*neighbouring_code(self._file), *sorted(data_files)])
        for name in self.options.units.keys() - names.keys():
            raise CaseError(f"the function returns no such output, only {', '.join(names)}", f"model.units.{name}")
        units = {name: parse_unit(unit).standard for name, unit in self.options.units.items()}
        self.outputs = {name: Output(units.get(name), "") for name in names}

    def evaluate(self, rows: Columns) -> Columns:
        function = load_function(self._file, self._name, self._digest)
        returned = function(**{name: np.array(values) for name, values in rows.items()})
        count = row_count(rows)
        if not isinstance(returned, Mapping) or not returned:
            raise TypeError('it must return a dict of arrays, like {"margin": strength - stress}')
        for name, values in returned.items():
            if not (isinstance(name, str) and name.isidentifier()) or name in rows:
                raise ValueError(f"the output {name!r} needs a name of letters, digits and _ that no input has")
            if np.iscomplexobj(values) or np.shape(values) not in ((), (count,)):
                raise ValueError(f"the output {name!r} must hold one real number for each row")
        if count > 1 and any(np.ndim(values) == 0 for values in returned.values()):
            # One number for a batch is right for a constant, and wrong for np.max in place of np.maximum.
            alone = [self.evaluate(select(rows, [row])) for row in {0, count // 2, count - 1}]
            if any(np.ndim(v) == 0 and any(one[name] != v for one in alone) for name, v in returned.items()):
                alone = [self.evaluate(select(rows, [row])) for row in range(count)]
                return {name: np.concatenate([one[name] for one in alone]) for name in returned}
        return {name: np.broadcast_to(values, count).astype(float) for name, values in returned.items()}
