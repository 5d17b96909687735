import sqlite3
from contextlib import closing

import pytest

from hoopline.surrogates.dataset import Dataset, DatasetError, Run


def test_runs_are_found_by_model_and_inputs(tmp_path):
    run = Run({"a": 6.9, "b": 0.0}, {"y": 1 / 3}, seconds=0.5)
    with closing(Dataset(tmp_path / "d", "one")) as dataset:
        dataset.add([run])
    with closing(Dataset(tmp_path / "d", "one")) as dataset, closing(Dataset(tmp_path / "d", "two")) as other:
        assert dataset.find({"b": -0.0, "a": 69 * 0.1}) == run
        assert dataset.find({"a": 6.900001, "b": 0.0}) is None
        assert other.find(run.inputs) is None
        other.add([], replace_all=True)
        assert dataset.runs() == [run]


def test_foreign_and_newer_files_are_refused_untouched(tmp_path):
    (tmp_path / "text").write_text("my notes " * 200)
    with pytest.raises(DatasetError, match="cannot be read"):
        Dataset(tmp_path / "text", "m")
    assert (tmp_path / "text").read_text() == "my notes " * 200
    with closing(sqlite3.connect(tmp_path / "new")) as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(DatasetError, match="upgrade"):
        Dataset(tmp_path / "new", "m")
