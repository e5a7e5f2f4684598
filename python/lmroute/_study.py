"""Studies, in which a router or a figure may be a Python function."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._chip import FilePath
from ._figures import Figure, for_study
from ._native import Error, StoredRuns
from ._plain import for_engine, is_frame, is_series, parsed, plain
from ._routers import Router, adapted, code_of
from ._solution import Solution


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
        figure_errors: A dictionary for each figure that failed in a run, with the columns of `figure_errors.csv`.
    """

    folder: Path
    rows: list[dict[str, Any]] = field(repr=False)
    table: str = field(repr=False)
    full_table: str = field(repr=False)
    stages: list[dict[str, Any]] = field(default_factory=list, repr=False)
    progress: list[dict[str, Any]] = field(default_factory=list, repr=False)
    figure_errors: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @cached_property
    def _stored(self) -> StoredRuns:
        return StoredRuns(self.folder)

    def solution(self, run: int) -> Solution:
        """Reads and verifies the solution that the study kept for `run`, a number from the column `run`."""
        run = plain(run)
        if not isinstance(run, int) or not 0 <= run < 2**64:
            raise Error(f"run: found {run!r}; write a whole number from the column `run`")
        return Solution(self._stored.solution(run))

    def add_figures(self, figures: Mapping[str, Figure]) -> Results:
        """Works out `figures` from the kept solutions, stores them in the folder, and returns the new results.

        `figures` is as in `run_study`. A figure replaces an earlier figure with the same name.
        """
        _native.add_figures(self.folder, for_study(figures))
        return _read_and_warn(self.folder)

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
            quantities: The quantities to show, in order: `time`, `pushes`, `wire`, `cpu`, `drive_rad`, `drive_mw`,
                `uncorrected_error`, `shared_couplers`, or your own figures.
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

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_stored"}


def read_study(folder: FilePath) -> Results:
    """Reads a result folder, finished or not."""
    records, table, full_table = _native.read_results(folder)
    runs, *details = ([dict(zip(columns, line, strict=True)) for line in lines] for columns, lines in parsed(records))
    return Results(Path(folder), runs, table, full_table, *details)


def _read_and_warn(folder: FilePath) -> Results:
    """Reads a result folder, and warns once about each figure that has failed."""
    results = read_study(folder)
    first_errors: dict[str, dict[str, Any]] = {}
    for error in results.figure_errors:
        first_errors.setdefault(error["figure"], error)
    for name, error in first_errors.items():
        message = f"the figure {name!r} has no value in run {error['run']}: {error['reason']}; see `figure_errors`"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return results


def run_study(
    study: Mapping[str, Any] | FilePath,
    out: FilePath,
    *,
    routers: Mapping[str, Router] | None = None,
    versions: Mapping[str, str | int] | None = None,
    figures: Mapping[str, Figure] | None = None,
    jobs: int = 1,
    shard: str | None = None,
    overwrite: bool = False,
    join: bool = False,
    redo: str | Iterable[str] = (),
    prune: bool = False,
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
        figures: Functions that each get the `Problem` and the verified `Solution` of every routed run, and return a
            number for the column `figure_NAME`. They are not timed. If a function raises an exception or returns NaN,
            its cell stays blank and there is a warning.
        jobs: The number of problems to run at once; more than 1 makes the timings noisier.
        shard: Runs only one part of the study, such as `"2/4"` for the second of four.
        overwrite: Starts afresh, whatever the folder holds.
        join: Keeps the folder's rows even though another build of lmroute made them.
        redo: The strategies or benchmarks whose rows are deleted and run again.
        prune: Deletes the rows that no longer fit the study, and keeps the rest.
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
    functions = [] if figures is None else for_study(figures)
    redone = [redo] if isinstance(redo, str) else list(redo)
    options = {"jobs": jobs, "shard": shard, "overwrite": overwrite, "join": join, "redo": redone, "prune": prune}
    _native.run_study(given, isinstance(study, Mapping), out, named, functions, options)
    return _read_and_warn(out)


def _for_json(item: object) -> object:
    if isinstance(item, range):
        return list(item)
    if is_frame(item):
        # A study file cannot hold null, so the key of a blank cell is left out.
        return [{key: cell for key, cell in row.items() if cell is not None} for row in plain(item)]
    return list(item) if isinstance(item, Iterable) and is_series(item) else for_engine(item)
