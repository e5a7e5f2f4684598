"""Studies, in which a router may be a Python function."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _native
from ._chip import FilePath
from ._native import Error
from ._plain import for_engine, is_frame, is_series, parsed, plain
from ._routers import Router, adapted, code_of


@dataclass(frozen=True)
class Results:
    """The contents of a study's result folder. `print` shows its headline table.

    Attributes:
        folder: The path of the folder.
        rows: A dictionary for each run, with the columns of `runs.csv`: `pandas.DataFrame(results.rows)`.
        table: The strategies side by side, on the study's headline.
        full_table: The table for every benchmark and strategy.
        stages: A dictionary for each stage of each run of `meander`, with the columns of `stages.csv`.
        progress: A dictionary for each improvement in a run of `meander`, with the columns of `progress.csv`.
    """

    folder: Path
    rows: list[dict[str, Any]] = field(repr=False)
    table: str = field(repr=False)
    full_table: str = field(repr=False)
    stages: list[dict[str, Any]] = field(default_factory=list, repr=False)
    progress: list[dict[str, Any]] = field(default_factory=list, repr=False)

    def write_report(
        self,
        titles: bool | None = None,
        *,
        options: FilePath | None = None,
        strategies: Sequence[str] | None = None,
        benchmarks: Sequence[str] | None = None,
        quantities: Sequence[str] | None = None,
        names: Mapping[str, str] | None = None,
        baseline: str | None = None,
        average: str | None = None,
        overlay: str | None = None,
        notes: bool | None = None,
    ) -> Path:
        """Writes the report, its figures and its LaTeX into the folder, and returns the path of `report.html`.

        The arguments override the file `options`, which overrides the study's table `report`.

        Args:
            titles: Whether the figures have titles.
            options: A TOML file whose keys are named like the other arguments.
            strategies: The labels of the strategies to show, in order.
            benchmarks: The names of the benchmarks to show, in order.
            quantities: The quantities to show, in order: `time`, `pushes`, `wire`, `cpu`, or your own figures.
            names: New names for strategies, benchmarks and own figures, by their names in the results.
            baseline: The label of the strategy that ratios are relative to.
            average: `"median"` or `"mean"`.
            overlay: A swept parameter whose values share one chart.
            notes: Whether the figures and tables have notes. If not, the notes are written to `captions/`.
        """
        keys = {
            "titles": titles,
            "strategies": strategies,
            "benchmarks": benchmarks,
            "quantities": quantities,
            "names": names,
            "baseline": baseline,
            "average": average,
            "overlay": overlay,
            "notes": notes,
        }
        _native.write_report(self.folder, options, keys)
        return self.folder / "report.html"

    def __str__(self) -> str:
        return self.table.rstrip()


def read_study(folder: FilePath) -> Results:
    """Reads a result folder, finished or not."""
    records, table, full_table = _native.read_results(folder)
    runs, *details = ([dict(zip(columns, line, strict=True)) for line in lines] for columns, lines in parsed(records))
    return Results(Path(folder), runs, table, full_table, *details)


def run_study(
    study: Mapping[str, Any] | FilePath,
    out: FilePath,
    *,
    routers: Mapping[str, Router] | None = None,
    versions: Mapping[str, str | int] | None = None,
    jobs: int = 1,
    shard: str | None = None,
    overwrite: bool = False,
) -> Results:
    """Runs a study, and skips the runs that the folder `out` holds. Ctrl-C stops it, and the same call resumes it.

    Args:
        study: A built-in study's name, the path of a study file, or a dictionary with the keys of one.
        out: The result folder.
        routers: Functions that the study may name among its `strategies`. Each gets a `Problem` and its `Limits`, and
            returns a `Solution` or a dictionary in the solution format. Its routes are verified, its proofs are
            checked, and an exception is a crash.
        versions: For some of the `routers`, a version that you change whenever the router's behaviour changes. Only
            routers with a version resume. The rest run afresh, since lmroute cannot know what a function depends on.
        jobs: The number of problems to run at once; more than 1 makes the timings noisier.
        shard: Runs only one part of the study, such as `"2/4"` for the second of four.
        overwrite: Starts afresh, whatever the folder holds.
    """
    jobs = plain(jobs)
    if not isinstance(jobs, int) or not 1 <= jobs <= 65535:
        raise Error(f"jobs: found {jobs!r}; write a whole number from 1 to 65535")
    routers = plain(routers) or {}
    versions = {name: str(version) for name, version in (plain(versions) or {}).items()}
    if unknown := versions.keys() - routers.keys():
        raise Error(f"versions: {min(unknown)!r} is none of the routers; use one of their names")
    named = [(name, code_of(router), versions.get(name), adapted(router, jobs)) for name, router in routers.items()]
    study = plain(study)
    given = json.dumps(dict(study), default=_for_json) if isinstance(study, Mapping) else study
    _native.run_study(given, isinstance(study, Mapping), out, named, jobs, shard, overwrite)
    return read_study(out)


def _for_json(item: object) -> object:
    if isinstance(item, range):
        return list(item)
    if is_frame(item):
        # A study file cannot hold null, so the key of a blank cell is left out.
        return [{key: cell for key, cell in row.items() if cell is not None} for row in plain(item)]
    return list(item) if isinstance(item, Iterable) and is_series(item) else for_engine(item)
