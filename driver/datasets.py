"""The `dataset` command: show, rebuild, grow or export a case's runs."""

from pathlib import Path

from .api import DATASET, open_campaign, open_dataset
from .case.case import Case
from .errors import CaseError
from .execution.workers import Workers
from .models.base import as_columns
from .publishing import runs_table
from .results.files import write_csv
from .results.findings import Cell, Table
from .results.summary import printable, table_text
from .studies.training.trainer import extend


def regenerate(case: Case, directory: Path, workers: Workers) -> None:
    """Solve every run anew. The old runs stay until the new ones are whole, and an interruption resumes."""
    fresh = directory / f"regenerating-{DATASET}"
    with open_dataset(case, directory / DATASET) as dataset:
        with open_campaign(case, fresh, workers, progress=True) as campaign:
            pinned = [run.inputs for run in dataset.runs(pinned_only=True)]
            for names in {tuple(inputs) for inputs in pinned}:
                campaign.run(
                    as_columns([inputs for inputs in pinned if tuple(inputs) == names]), "Added runs", pinned=True
                )
            case.study.make_runs(campaign)
            dataset.add(campaign.dataset.runs(), replace_all=True)
        fresh.unlink()


def grow(case: Case, directory: Path, workers: Workers, runs: int) -> None:
    if case.surrogate is None or not case.population.random:
        raise CaseError("--extend adds training runs; give the case a [surrogate] and a random input", file=case.file)
    with open_campaign(case, directory / DATASET, workers, progress=True) as campaign:
        extend(campaign, runs)


def export(case: Case, directory: Path, file: Path) -> None:
    if file.suffix.lower() not in (".csv", ".txt", ""):
        raise CaseError("the export is CSV; end the file's name in .csv", "--export")
    if not (directory / DATASET).exists():
        raise CaseError("there are no runs to export; run the case first", file=directory)
    with open_dataset(case, directory / DATASET) as dataset:
        write_csv(file, runs_table(case, dataset.runs()))


def describe(case: Case, directory: Path) -> str:
    if not (directory / DATASET).exists():
        return f"No runs yet in {directory}. The study takes {case.study.plan()}."
    with open_dataset(case, directory / DATASET) as dataset:
        runs, others = dataset.runs(), dataset.runs_of_other_models()
    failed, pinned = sum(run.error is not None for run in runs), sum(run.pinned for run in runs)
    seconds = sum(run.seconds for run in runs)
    lines = [
        f"{printable(case.title)}: {len(runs):,} runs in {directory / DATASET}",
        f"{failed:,} failed, {pinned:,} were added with --extend, and solving took {seconds:.3g} s.",
    ]
    if others:
        lines.append(f"{others:,} more belong to other versions of the model, and are not used.")
    table = runs_table(case, (run for run in runs if run.error is None))
    spans: list[list[Cell]] = [
        [name, min(values), max(values)]
        for name, *values in zip(table.columns[:-1], *(row[:-1] for row in table.rows), strict=True)
        if len(set(values)) > 1
    ]
    if spans:
        lines += [
            "",
            table_text(Table("", "What varies", ["column", "least", "greatest"], spans), most_rows=len(spans)),
        ]
    return "\n".join(lines)
