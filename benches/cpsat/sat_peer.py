"""Runs MiniSat on the plain formula, and charges it only the time that it solves."""

import resource
import subprocess
import tempfile
from pathlib import Path

from chip import Json
from peer import routed
from plain_formula import PlainFormula
from problem import Problem

SATISFIABLE = 10
UNSATISFIABLE = 20
# Simplifying the formula first takes longer than it saves.
COMMAND = ["minisat", "-verb=0", "-no-pre"]


def solve_by_minisat(problem: Problem, time_limit: float) -> Json:
    formula = PlainFormula(problem)
    with tempfile.TemporaryDirectory() as folder:
        # With an empty clause at its end, a formula is read and not solved.
        _, _, reading = run(formula.dimacs([[]]), Path(folder), None)
        status, model, seconds = run(formula.dimacs([]), Path(folder), time_limit + reading)
    solution: Json = {"name": problem.name, "nets": [], "stats": {"pushes": 0, "seconds": max(0, seconds - reading)}}
    if status == SATISFIABLE:
        return solution | {"status": "routed"} | routed(problem, [[formula.path(net, model)] for net in problem.nets])
    if status == UNSATISFIABLE:
        return solution | {"status": "infeasible", "reason": "proved by MiniSat"}
    return solution | {"status": "unknown", "reason": "the time limit was reached", "limit": "time"}


def run(dimacs: str, folder: Path, time_limit: float | None) -> tuple[int | None, set[int], float]:
    """The exit status unless the time ran out, the literals of a model, and the CPU time."""
    formula, answer = folder / "formula.cnf", folder / "answer"
    formula.write_text(dimacs)
    answer.write_text("")
    before = children_seconds()
    try:
        done = subprocess.run([*COMMAND, formula, answer], capture_output=True, timeout=time_limit, check=False)
    except subprocess.TimeoutExpired:
        return None, set(), children_seconds() - before
    seconds = children_seconds() - before
    if done.returncode not in (SATISFIABLE, UNSATISFIABLE):
        raise OSError(f"minisat failed: {done.stderr.decode().strip()}")
    return done.returncode, {int(word) for word in answer.read_text().split() if word[-1].isdigit()}, seconds


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
