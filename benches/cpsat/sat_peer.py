"""Runs MiniSat 2.2 from `python-sat` on the plain formula. The time reported leaves out loading the formula."""

from threading import Timer
from time import perf_counter

from chip import Json
from peer import routed
from plain_formula import PlainFormula
from problem import Problem


def solve_by_minisat(problem: Problem, time_limit: float) -> Json:
    from pysat.solvers import Minisat22  # Imported here so that CP-SAT runs without `python-sat`.

    formula = PlainFormula(problem)
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        alarm = Timer(time_limit, solver.interrupt)
        alarm.start()
        start = perf_counter()
        is_satisfiable = solver.solve_limited(expect_interrupt=True)
        seconds = perf_counter() - start
        alarm.cancel()
        alarm.join()
        model = set(solver.get_model() or [])
    solution: Json = {"name": problem.name, "nets": [], "stats": {"pushes": 0, "seconds": seconds}}
    if is_satisfiable is None:
        return solution | {"status": "unknown", "reason": "the time limit was reached", "limit": "time"}
    if not is_satisfiable:
        return solution | {"status": "infeasible", "reason": "proved by MiniSat"}
    return solution | {"status": "routed"} | routed(problem, [[formula.path(net, model)] for net in problem.nets])
